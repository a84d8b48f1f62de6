import type { DomainEvent, FactSource, StoredFact } from '#libs/policy/domain';
import { entry } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { type Tuple, updatesOf } from '#libs/infra/spicedb';

/** What one log's events add up to, kept in memory instead of the derived tables. */
export class MemoryFacts implements FactSource {
  empty = true;
  readonly tuples = new Set<Tuple>();
  private readonly facts = new Map<string, StoredFact>();
  private readonly byRef = new Map<string, Map<string, StoredFact>>();

  constructor(readonly tenant: string) {}

  get(key: string): Promise<StoredFact | undefined> {
    return Promise.resolve(this.facts.get(key));
  }

  find(reference: string, name?: string): Promise<StoredFact[]> {
    const referring = [...(this.byRef.get(reference)?.values() ?? [])];
    return Promise.resolve(referring.filter((fact) => name === undefined || fact.name === name));
  }

  apply(event: DomainEvent): void {
    this.empty = false;
    for (const { fact, key, before, after } of policy.effectsOf(event)) {
      this.facts.delete(key);
      for (const reference of before ? fact.refsOf(before) : []) this.byRef.get(reference)?.delete(key);
      if (!after) continue;
      const stored = { key, name: fact.name, data: after };
      this.facts.set(key, stored);
      for (const reference of fact.refsOf(after)) entry(this.byRef, reference, () => new Map()).set(key, stored);
    }
    for (const { tuple, present } of updatesOf(policy, this.tenant, event))
      this.tuples[present ? 'add' : 'delete'](tuple);
    if (policy.endsTenant(event)) for (const state of [this.facts, this.byRef, this.tuples]) state.clear();
  }
}
