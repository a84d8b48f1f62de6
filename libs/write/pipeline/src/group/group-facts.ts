import { policy } from '#libs/policy/bundled';
import type { DomainEvent, FactSource, StoredFact } from '#libs/policy/domain';
import { entry } from '#libs/shared/kernel';

const compare = (a: string, b: string): number => Number(a > b) - Number(a < b);

/** The stored facts as they will be once a group's earlier batches are appended. */
export class GroupFacts implements Required<FactSource> {
  /** `fact` is undefined where a batch ended it. */
  private readonly changed = new Map<string, { fact?: StoredFact; source?: string }>();
  private readonly changedByRef = new Map<string, Map<string, StoredFact>>();

  constructor(private readonly stored: Required<FactSource>) {}

  get empty(): boolean {
    return this.stored.empty && this.changed.size === 0;
  }

  get(key: string): Promise<StoredFact | undefined> {
    const change = this.changed.get(key);
    return change ? Promise.resolve(change.fact) : this.stored.get(key);
  }

  async find(reference: string, name?: string): Promise<readonly StoredFact[]> {
    const stored = await this.stored.find(reference, name);
    if (this.changed.size === 0) return stored;
    const kept = stored.filter(({ key }) => !this.changed.has(key));
    const changed = [...(this.changedByRef.get(reference)?.values() ?? [])];
    const added = changed.filter((fact) => name === undefined || fact.name === name);
    return added.length === 0
      ? kept
      : [...kept, ...added].sort((a, b) => compare(a.name, b.name) || compare(a.key, b.key));
  }

  sourceOf(key: string): Promise<string | undefined> {
    const change = this.changed.get(key);
    return change ? Promise.resolve(change.fact && change.source) : this.stored.sourceOf(key);
  }

  /** The events must not end the tenant, whose facts go without an event for each. */
  add(events: readonly DomainEvent[], source: string | undefined): void {
    for (const { fact: kind, key, after } of events.flatMap((event) => policy.effectsOf(event))) {
      const old = this.changed.get(key)?.fact;
      for (const reference of old ? kind.refsOf(old.data) : []) this.changedByRef.get(reference)?.delete(key);
      const fact = after && { key, name: kind.name, data: after };
      this.changed.set(key, { fact, source });
      if (!fact) continue;
      for (const reference of kind.refsOf(fact.data))
        entry(this.changedByRef, reference, () => new Map()).set(key, fact);
    }
  }
}
