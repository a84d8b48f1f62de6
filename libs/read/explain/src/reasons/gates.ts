import type { Relationship } from '#libs/policy/domain';

/** A condition on a grant, as it stands. */
export interface Gate {
  readonly open: boolean;
  readonly kind: 'state' | 'subject' | 'unknown_tenant' | 'unknown_subject' | 'unknown_resource';
  readonly resource: string;
  readonly relation: string;
  /** What is absent; any one would do. */
  readonly needs: readonly string[];
  /** What is there: the gate itself, or the status that stands in place of those needed. */
  readonly cause?: Relationship;
}

export const keyOf = ({ resource, relation, cause, needs }: Gate): string =>
  [cause ? relation : needs.join(), resource].join('@');

export const shutOf = (gates: readonly Gate[]): Gate[] => gates.filter(({ open }) => !open);

/** Whatever opens `strict` opens `loose` too. */
function implies(strict: Gate, loose: Gate): boolean {
  if (strict.resource !== loose.resource || strict.open !== loose.open) return false;
  if (loose.needs.length === 0) return keyOf(strict) === keyOf(loose);
  return strict.needs.length > 0 && strict.needs.every((it) => loose.needs.includes(it));
}

/** Gates that must all be open, without those that say nothing more than another. */
export function allOf(gates: readonly Gate[]): Gate[] {
  return gates.reduce<Gate[]>(
    (kept, gate) => (kept.some((it) => implies(it, gate)) ? kept : [...kept.filter((it) => !implies(gate, it)), gate]),
    [],
  );
}

const defaultTopic = (gate: Gate): string => (gate.cause ? keyOf(gate) : `${gate.kind} ${gate.resource}`);

/** Gates of which one would do: those about the same thing become one. */
export function anyOf(gates: readonly Gate[], topicOf = defaultTopic): Gate[] {
  const merged = new Map<string, Gate>();
  for (const gate of gates) {
    const key = topicOf(gate);
    const first = merged.get(key) ?? gate;
    merged.set(key, { ...first, needs: [...new Set([...first.needs, ...gate.needs])] });
  }
  return [...merged.values()];
}
