import { randomUUID } from 'node:crypto';

export interface Target {
  url: string;
  grpcAddress: string;
  key: string;
  /** Where reads go, if not to `url`. */
  checkUrl?: string;
}

/** The server that the run's setup started: embedded, or the apps of the stack. */
export const sharedServer = (): Target => JSON.parse(process.env.TEST_SERVER!);

const READS = /^\/v1\/(check|check\/batch|permissions|lookup\/\w+|explain)$/;

export async function post(target: Target, path: string, body: unknown): Promise<{ status: number; body: any }> {
  const response = await fetch(((READS.test(path) && target.checkUrl) || target.url) + path, {
    method: 'POST',
    headers: { authorization: `Bearer ${target.key}`, 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  return { status: response.status, body: JSON.parse(await response.text()) };
}

/** A command in its JSON form: `cmd('AddTeamMember', { team, user })`. */
export const cmd = (type: string, fields: object = {}) => ({ type, ...fields });
export const register = (...users: string[]) => users.map((user) => cmd('RegisterUser', { user }));

/** One tenant, seen through the HTTP API. Its admin is `user:admin`. */
export class TestTenant {
  constructor(
    readonly id: string,
    readonly target: Target = sharedServer(),
  ) {}

  static async create(target?: Target): Promise<TestTenant> {
    const tenant = new TestTenant(`t-${randomUUID().slice(0, 13)}`, target);
    await tenant.given(cmd('CreateTenant', { admin: 'admin' }));
    return tenant;
  }

  get ref(): string {
    return `tenant:${this.id}`;
  }

  /** The same tenant through another key. */
  withKey(key: string): TestTenant {
    return new TestTenant(this.id, { ...this.target, key });
  }

  /** The answer's body, error or not. */
  async send(path: string, body: object = {}): Promise<any> {
    return (await post(this.target, path, { tenant: this.id, ...body })).body;
  }

  /** The answer's body; throws on an error. */
  async call(path: string, body: object = {}): Promise<any> {
    const answer = await this.send(path, body);
    if (answer.error) throw new Error(`${path}: ${answer.error.code}: ${answer.error.message}`);
    return answer;
  }

  /** Sends commands as a system of record. */
  given(...commands: (object | object[])[]) {
    return this.as(undefined, ...commands);
  }

  async as(actor: string | undefined, ...commands: (object | object[])[]) {
    const answer = await this.call('/v1/commands', { actor, commands: commands.flat() });
    if (!answer.visible) throw new Error('the commands did not become visible');
    return answer;
  }

  /** `OK`, or the code of the error that the commands get. */
  async outcome(actor: string | undefined, ...commands: (object | object[])[]): Promise<string> {
    return (await this.send('/v1/commands', { actor, commands: commands.flat() })).error?.code ?? 'OK';
  }

  async allowed(subject: string, permission: string, resource: string): Promise<boolean> {
    return (await this.call('/v1/check', { subject, permission, resource })).allowed;
  }

  /** Everything the subject holds, sorted: what is not listed is denied. */
  async permissions(subject: string, resource: string): Promise<string[]> {
    return (await this.call('/v1/permissions', { subject, resource })).permissions;
  }

  resources(subject: string, permission: string, type: string): Promise<string[]> {
    return this.allPages('resources', { subject, permission, type });
  }

  subjects(resource: string, permission: string): Promise<string[]> {
    return this.allPages('subjects', { resource, permission });
  }

  /** The embedded SpiceDB slows down with every tenant that is left lying around. */
  async delete(): Promise<void> {
    await this.send('/v1/commands', { commands: [cmd('DeleteTenant')] });
  }

  private async allPages(field: string, question: object): Promise<string[]> {
    const all = [];
    let pageToken = '';
    do {
      const page = await this.call(`/v1/lookup/${field}`, { ...question, pageToken });
      all.push(...page[field]);
      pageToken = page.nextPageToken;
    } while (pageToken);
    return all;
  }
}

/** Gives each test of the enclosing block a new tenant, and deletes it afterwards. */
export function tenantPerTest(use: (tenant: TestTenant) => unknown): void {
  let tenant: TestTenant;
  beforeEach(async () => {
    tenant = await TestTenant.create();
    await use(tenant);
  });
  afterEach(() => tenant.delete());
}
