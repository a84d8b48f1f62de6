import { policy } from '#libs/policy/bundled';
import { carryOut, type DomainEvent, Draft, dueAtIn, GrantKind, grantIdOf } from '#libs/policy/domain';
import { MemoryLog } from '../support/memory-log.js';

/** A day of the year 2030, as an instant. */
export const day = (n: number) => new Date(Date.UTC(2030, 0, 1 + n)).toISOString();

export const idOf = (kind: string, grant: Record<string, string>) => grantIdOf(GrantKind.named(kind), grant);

/** A log in memory with a clock that the test moves, and with the sources of its facts. */
export class TimedLog extends MemoryLog {
  now = day(0);
  private readonly sources = new Map<string, string | undefined>();

  static async create(...commands: (object | object[])[]): Promise<TimedLog> {
    const log = new TimedLog('t');
    await log.send([{ type: 'CreateTenant', admin: 'admin' }, ...commands.flat()]);
    return log;
  }

  async sourceOf(key: string) {
    return this.sources.get(key);
  }

  /** Records a batch, and gives the types of its events. */
  async send(commands: object | object[], origin: { actor?: string; source?: string } = {}): Promise<string[]> {
    const draft = new Draft(policy, this, { tenant: this.tenant, types: this.types, now: this.now, ...origin });
    for (const command of [commands].flat()) await draft.run(policy.parseCommand(command, 'command'));
    this.store(draft.events, origin.source);
    return draft.events.map(({ type }) => type);
  }

  dueBy(time: string) {
    return this.all().filter(({ data }) => (dueAtIn(data) ?? 'never') <= time);
  }

  /** Moves the clock in one step, as after a downtime, and gives each event as `<day> <type>`. */
  async jumpTo(time: string): Promise<string[]> {
    this.now = time;
    const draft = new Draft(policy, this, { tenant: this.tenant, types: this.types, now: time });
    const batches = await carryOut(draft, this.dueBy(time), time);
    this.store(draft.events);
    const dayOf = (instant: string) => (Date.parse(instant) - Date.parse(day(0))) / 86_400_000;
    return batches.flatMap(({ instant, events }) => events.map(({ type }) => `${dayOf(instant)} ${type}`));
  }

  private store(events: readonly DomainEvent[], source?: string): void {
    this.append(events);
    for (const event of events) this.sources.set(policy.effectOf(event).key, source);
  }
}
