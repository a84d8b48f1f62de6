import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../support/eventually.js';
import { cmd, post, type Target } from '../../support/tenant.js';
import { cloudEvent, type Outsider } from './kafka.js';

const PAUSE_MS = 100;
const INBOX_PAUSE_MS = 500;
const RECENT = 8;

export const roleOf = (user: string) => ({ course: 'algebra', role: 'owner', to: `user:${user}` });
export const checkOf = (user: string) => ({
  subject: `user:${user}`,
  permission: 'manage_members',
  resource: 'course:algebra',
});

interface Ledger {
  /** Users whose grant, or revocation, was answered `visible`. Neither is ever reversed. */
  standing: string[];
  revoked: string[];
  /** `<event type> <user>` for every command that was acknowledged. */
  acknowledged: string[];
}

/** Grants, revocations, inbox events and checks without a break, and a record of every answer that was wrong. */
export class Traffic {
  readonly ledgers = new Map<string, Ledger>();
  readonly wrong: string[] = [];
  private lanes: Promise<void>[] = [];
  private running = false;
  private turn = 0;

  constructor(
    private readonly tenants: string[],
    private readonly commandServices: Target[],
    private readonly checkServices: Target[],
    private readonly outsider: Outsider,
  ) {
    for (const tenant of tenants) this.ledgers.set(tenant, { standing: [], revoked: [], acknowledged: [] });
  }

  start(): void {
    this.running = true;
    const halves = [0, 1].map((half) => this.tenants.filter((_, n) => n % 2 === half));
    this.lanes = [
      ...halves.map((tenants) => this.lane(tenants, PAUSE_MS, (tenant) => this.grantOrRevoke(tenant))),
      this.lane(this.tenants, PAUSE_MS, (tenant) => this.checkRecent(tenant)),
      this.lane(this.tenants, INBOX_PAUSE_MS, (tenant) => this.grantByInbox([tenant])),
    ];
  }

  async stop(): Promise<void> {
    this.running = false;
    await Promise.all(this.lanes);
  }

  /** How long it takes, from now, until a new grant by command and one by the inbox are allowed in every tenant. */
  async resumes(): Promise<number> {
    const since = Date.now();
    const byCommand = async (tenant: string) => {
      const user = await this.grant(tenant);
      this.ledgers.get(tenant).standing.push(user);
      await this.untilAllowed(tenant, user);
    };
    await Promise.all([...this.tenants.map(byCommand), this.grantByInbox(this.tenants)]);
    return Date.now() - since;
  }

  /** Takes the tenants by turns: a lane for each would leave a small machine no time to recover. */
  private async lane(tenants: string[], pauseMs: number, round: (tenant: string) => Promise<unknown>): Promise<void> {
    for (let n = 0; this.running; n++) {
      await round(tenants[n % tenants.length]).catch((error) => this.wrong.push(error.message));
      await sleep(pauseMs);
    }
  }

  /** Undefined if the copy is down or answers with an error. Any error but UNAVAILABLE is wrong. */
  private async call(copies: Target[], path: string, request: object): Promise<any> {
    const copy = copies[copies.length > 1 ? this.turn++ % copies.length : 0];
    const answer = await post(copy, path, request).catch(() => undefined);
    const error = answer?.body.error;
    if (error && error.code !== 'UNAVAILABLE') this.wrong.push(`${path}: ${error.code}: ${error.message}`);
    return error ? undefined : answer?.body;
  }

  /** Repeats a batch under one idempotency key until it is visible, as a careful caller does. */
  private async execute(tenant: string, commands: object[], record: string): Promise<void> {
    const request = { tenant, commands, idempotencyKey: randomUUID() };
    const { acknowledged } = this.ledgers.get(tenant);
    await eventually(async () => {
      const answer = await this.call(this.commandServices, '/v1/commands', request);
      if (answer && !acknowledged.includes(record)) acknowledged.push(record);
      if (!answer?.visible) throw new Error(`${record} did not become visible`);
    }, 120_000);
  }

  private async grant(tenant: string): Promise<string> {
    const user = randomUUID();
    const commands = [cmd('RegisterUser', { user }), cmd('AssignCourseRole', roleOf(user))];
    await this.execute(tenant, commands, `CourseRoleAssigned ${user}`);
    return user;
  }

  private async grantOrRevoke(tenant: string): Promise<void> {
    const user = await this.grant(tenant);
    // Puts "allowed" into the caches, for the revocation to get past.
    await this.checkEverywhere(tenant, [user], []);
    await this.execute(tenant, [cmd('UnassignCourseRole', roleOf(user))], `CourseRoleUnassigned ${user}`);
    this.ledgers.get(tenant).revoked.push(user);
    await this.checkEverywhere(tenant, [], [user]);
  }

  /** Whether any check service answered. */
  checkRecent(tenant: string): Promise<boolean> {
    const { standing, revoked } = this.ledgers.get(tenant);
    return this.checkEverywhere(tenant, standing.slice(-RECENT), ['nobody', ...revoked.slice(-RECENT)]);
  }

  async checkEverywhere(tenant: string, allowed: string[], denied: string[]): Promise<boolean> {
    const users = [...allowed, ...denied];
    const request = { tenant, checks: users.map(checkOf) };
    const answers = await Promise.all(this.checkServices.map((copy) => this.call([copy], '/v1/check/batch', request)));
    for (const [index, result] of answers.flatMap((answer) => [...(answer?.results.entries() ?? [])])) {
      if (result.error?.code === 'UNAVAILABLE') return false;
      if (result.error || result.allowed !== index < allowed.length) {
        this.wrong.push(`${tenant}, ${users[index]}: ${JSON.stringify(result)}`);
      }
    }
    return answers.some(Boolean);
  }

  private async grantByInbox(tenants: string[]): Promise<void> {
    const user = randomUUID();
    await this.outsider.emit(
      ...tenants.flatMap((tenant) => [
        cloudEvent(tenant, 'UserRegistered', { user }),
        cloudEvent(tenant, 'CourseRoleAssigned', roleOf(user)),
      ]),
    );
    for (const tenant of tenants) this.ledgers.get(tenant).acknowledged.push(`CourseRoleAssigned ${user}`);
    for (const tenant of tenants) await this.untilAllowed(tenant, user);
  }

  private untilAllowed(tenant: string, user: string): Promise<void> {
    return eventually(async () => {
      const answer = await this.call(this.checkServices, '/v1/check', { tenant, ...checkOf(user) });
      if (!answer?.allowed) throw new Error(`the grant to ${user} in ${tenant} did not arrive`);
    }, 120_000);
  }
}
