import type { Sql } from '#libs/infra/database';
import { addRevocations, type Revocation } from './revocation-table.js';

const ROWS_PER_STATEMENT = 1000;

/** Adds one tenant's inbox revocations from a backup. The tenant's head must be locked. */
export class RevocationImport {
  private readonly waiting: Revocation[] = [];

  constructor(
    private readonly sql: Sql,
    private readonly tenant: string,
  ) {}

  async add(revocation: Revocation): Promise<void> {
    if (this.waiting.push(revocation) === ROWS_PER_STATEMENT) await this.flush();
  }

  flush(): Promise<void> {
    return addRevocations(this.sql, this.tenant, this.waiting.splice(0));
  }
}
