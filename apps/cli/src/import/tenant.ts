import { randomUUID } from 'node:crypto';
import { type ExecuteResponse, type ListFactsResponse, MAX_BATCH, type PresentFact } from '#libs/infra/contract';
import { hasCode, located, notFound, quote, whileUnavailable } from '#libs/shared/kernel';
import { type Command, TenantState, type Plan } from '#libs/admin/roster';
import { Api } from '../api.js';
import { plural } from '../output.js';
import type { ProgressLine } from '../progress-line.js';

const RETRY_MS = 30_000;
const VISIBLE_WITHIN_MS = 60_000;

/** The server's side of an import. */
export class ImportTarget {
  private readonly api = new Api();
  /** Set if the tenant has yet to be created. */
  newAdmin: string | undefined;

  constructor(
    private readonly tenant: string,
    private readonly source: string,
    private readonly progress: ProgressLine,
  ) {}

  /** With `admin`, a missing tenant is taken to hold what CreateTenant will give it. */
  async readState(admin: string | undefined, now: Date): Promise<TenantState> {
    try {
      return await TenantState.from(this.facts(), this.source, now);
    } catch (error) {
      if (!hasCode(error, 'NOT_FOUND') || !error.message.startsWith('tenant')) throw error;
      if (admin === undefined)
        throw notFound(`tenant ${quote(this.tenant)} does not exist; add --admin <user> to create it`);
      this.newAdmin = admin;
      const facts: PresentFact[] = [
        { kind: 'user', data: { user: admin, active: 'true' }, source: '' },
        { kind: 'tenant_role', data: { user: admin, role: 'tenant_admin' }, source: '' },
      ];
      return TenantState.from(facts, this.source, now);
    }
  }

  private async *facts(): AsyncGenerator<PresentFact> {
    const request = { tenant: this.tenant, kinds: TenantState.KINDS };
    let count = 0;
    for await (const { facts } of this.api.stream<ListFactsResponse>('/v1/facts', request)) {
      yield* facts;
      this.progress.show(`reading the tenant: ${plural((count += facts.length), 'fact')}`);
    }
  }

  async apply(plan: Plan, total: number): Promise<Pick<ExecuteResponse, 'events' | 'visible' | 'token'>> {
    let result = { events: 0, visible: true, token: '' };
    // Without the source, so that the admin is not one of the roster's users.
    if (this.newAdmin !== undefined) result = await this.send([{ type: 'CreateTenant', admin: this.newAdmin }], '');
    let sent = 0;
    for (const batch of plan.batches(MAX_BATCH)) {
      const answer = await this.send(batch, this.source, sent + batch.length === total).catch((error: unknown) => {
        throw located(`stopped after ${sent} of ${plural(total, 'command')}; import again to finish`, error);
      });
      result = { ...answer, events: result.events + answer.events };
      sent += batch.length;
      this.progress.show(`writing: ${sent.toLocaleString('en')} of ${plural(total, 'command')}`);
    }
    return result;
  }

  /** Under its idempotency key, a batch can be sent again: after a lost answer, or to learn if it is visible by now. */
  private async send(commands: Command[], source: string, last = false): Promise<ExecuteResponse> {
    const request = { tenant: this.tenant, source, idempotencyKey: `import/${randomUUID()}`, commands };
    const deadline = Date.now() + VISIBLE_WITHIN_MS;
    for (;;) {
      const answer = await whileUnavailable(RETRY_MS, () => this.api.call<ExecuteResponse>('/v1/commands', request));
      if (answer.visible || !last || Date.now() > deadline) return answer;
      this.progress.show('waiting for the changes to become visible');
    }
  }
}
