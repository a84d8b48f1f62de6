import type { FactData } from '../event.js';
import type { Change, Fact } from '../fact.js';
import type { FoundFact, State } from '../state.js';

type MergeRule<D> = (data: D, into: string, state: State) => Change[] | Promise<Change[]>;

const rules = new Map<string, MergeRule<FactData>>();

/** Declares what MergeUsers does with a kind of fact about the user. Grants move by themselves, and other facts stay. */
export function onMerge<D extends FactData, K extends keyof D, E extends string>(
  fact: Fact<D, K, E>,
  rule: MergeRule<D>,
): void {
  rules.set(fact.name, rule as MergeRule<FactData>);
}

export async function changesOnMerge({ fact, data }: FoundFact, into: string, state: State): Promise<Change[]> {
  return (await rules.get(fact.name)?.(data, into, state)) ?? [];
}
