import type { Sql } from '#libs/infra/database';

/** The first answer to an idempotency key. */
export interface Receipt {
  readonly tenant: string;
  readonly key: string;
  /** A hash of the request, to tell a retry from a different request under the same key. */
  readonly fingerprint: string;
  readonly position: number;
  readonly events: number;
}

export async function findReceipt(sql: Sql, tenant: string, key: string): Promise<Receipt | undefined> {
  return (await sql.query<Receipt>('SELECT * FROM receipts WHERE tenant = $1 AND key = $2', [tenant, key]))[0];
}

export async function storeReceipt(sql: Sql, { tenant, key, fingerprint, position, events }: Receipt): Promise<void> {
  await sql.query('INSERT INTO receipts VALUES ($1, $2, $3, $4, $5)', [tenant, key, fingerprint, position, events]);
}
