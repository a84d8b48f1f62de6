import { type DomainEvent, Draft, type FactSource, type SchemaTypes, type StoredFact } from '#libs/policy/domain';
import { policy } from '#libs/policy/bundled';

/** One tenant's log and facts in memory. It decides commands as a server would, but asks no permission. */
export class MemoryLog implements FactSource {
  readonly events: DomainEvent[] = [];
  readonly facts = new Map<string, StoredFact & { refs: string[] }>();

  constructor(
    readonly tenant: string,
    public types?: SchemaTypes,
  ) {}

  get empty(): boolean {
    return this.events.length === 0;
  }

  async get(key: string) {
    return this.facts.get(key);
  }

  async find(reference: string, name?: string) {
    return this.all(name).filter(({ refs }) => refs.includes(reference));
  }

  all(name?: string) {
    return [...this.facts.values()].filter((fact) => name === undefined || fact.name === name);
  }

  /** The events that a batch would record; throws if it is refused. */
  async decide(commands: readonly object[], actor?: string): Promise<DomainEvent[]> {
    const draft = new Draft(policy, this, { tenant: this.tenant, actor, types: this.types });
    for (const command of commands) await draft.run(policy.parseCommand(command, 'command'));
    return draft.events;
  }

  append(events: readonly DomainEvent[]): void {
    for (const event of events) {
      this.events.push(event);
      for (const { fact, key, after } of policy.effectsOf(event)) {
        if (after) this.facts.set(key, { key, name: fact.name, data: after, refs: fact.refsOf(after) });
        else this.facts.delete(key);
      }
      if (policy.endsTenant(event)) this.facts.clear();
    }
  }

  async execute(...commands: (object | object[])[]): Promise<DomainEvent[]> {
    const events = await this.decide(commands.flat());
    this.append(events);
    return events;
  }
}
