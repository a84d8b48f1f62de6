import { rmSync } from 'node:fs';
import { Findings, planImport, type PlanOptions, type ReadOptions, readRoster, TenantState } from '#libs/admin/roster';
import { dataAsText } from '#libs/policy/domain';
import { TimedLog } from '../grants/timed-log.js';
import { bulk, DAY, type Files, folderOf, type Tables } from '../support/roster.js';

export interface Options extends PlanOptions, Partial<ReadOptions> {
  source?: string;
  /** Stops the import after so many steps. */
  steps?: number;
  /** Is called after each step. */
  watch?: () => void;
}

/** A tenant in memory, which decides the planned commands as a server would. Its clock starts at noon on `DAY`. */
export class MemoryTenant {
  readonly log = new TimedLog('school');

  static async with(tables?: Tables, options?: Options): Promise<MemoryTenant> {
    const tenant = new MemoryTenant();
    tenant.log.now = `${DAY}T12:00:00.000Z`;
    await tenant.send([{ type: 'CreateTenant', admin: 'admin' }]);
    if (tables) await tenant.import(bulk(tables), options);
    return tenant;
  }

  /** The tenant as release 1.0.0 left it: the same grants from the same source, without claims or dates. */
  static async fromRelease1(tables: Tables, options?: Options): Promise<MemoryTenant> {
    const tenant = await MemoryTenant.with();
    const { commands } = await tenant.import(bulk(tables), { ...options, asOf: DAY, steps: 0 });
    const plain = commands.map((command) => ({ ...command, claim: undefined }));
    await tenant.send(plain, 'roster:a');
    return tenant;
  }

  send(commands: readonly object[], source?: string): Promise<string[]> {
    return this.log.send(JSON.parse(JSON.stringify(commands)), { source });
  }

  async import(files: Files, { source = 'roster:a', steps = Infinity, watch, ...options }: Options = {}) {
    const now = new Date(this.log.now);
    const facts = await Promise.all(
      this.log.all().map(async ({ key, name, data }) => ({
        kind: name,
        data: dataAsText(data),
        source: (await this.log.sourceOf(key)) ?? '',
      })),
    );
    const findings = new Findings();
    const folder = folderOf(files);
    const roster = await readRoster(folder, { now, timeZone: 'UTC', maxBytes: 2 ** 20, ...options }, findings);
    rmSync(folder, { recursive: true });
    const outcome = planImport(roster, await TenantState.from(facts, source, now), findings, options);
    const planned = [...outcome.plan.steps()];
    for (const step of planned.slice(0, steps)) {
      await this.send(step, source);
      watch?.();
    }
    const commands = planned.flat();
    return {
      ...outcome,
      commands,
      said: [...findings.skipped.list(), ...findings.warnings.list()].map(({ message }) => message).join('\n'),
      /** The commands without their claims. */
      sent: commands.map((command) =>
        Object.values({ ...command, claim: '' })
          .filter(Boolean)
          .join(' '),
      ),
    };
  }

  /** All that gives access now: no claims, empty units, trashed courses, deactivated users or student base roles. */
  get grants(): string[] {
    return this.log
      .all()
      .filter(
        ({ name, data }) => !(name === 'claim' || name === 'unit' || data.status === 'trash' || data.active === false),
      )
      .filter(({ name, data }) => !(name === 'base_role' && data.role === 'student'))
      .map(({ name, data }) => [name, ...Object.values(data)].join(' '))
      .sort();
  }

  /** The claims that have a name, with their grants and dates. */
  get claims(): string[] {
    const named = this.log.all('claim').filter(({ data }) => data.claim !== undefined);
    return named.map(({ data }) => JSON.stringify(data, Object.keys(data).sort())).sort();
  }

  coursesOf(user: string): string[] {
    const roles = this.log.all('course_role').filter(({ data }) => data.to === `user:${user}`);
    return roles.map(({ data }) => String(data.course)).sort();
  }

  baseRoleOf(user: string): unknown {
    return this.log.all('base_role').find(({ data }) => data.user === user)?.data.role ?? 'student';
  }
}
