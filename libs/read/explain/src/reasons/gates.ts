import type { Relationship } from '#libs/policy/domain';

/** A condition on a grant, such as a status or a flag. It is open if it lets the subject through. */
export interface Gate {
  readonly open: boolean;
  readonly kind: 'state' | 'subject' | 'unknown_tenant' | 'unknown_subject' | 'unknown_resource';
  readonly resource: string;
  readonly relation: string;
  /** The relations that are missing. Any one of them would open the gate. */
  readonly needs: readonly string[];
  /** The relationship behind it: the one that sets the gate, or the status that the object has instead of a needed one. */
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

/** Joins gates that must all be open, dropping each that another already implies. */
export function allOf(gates: readonly Gate[]): Gate[] {
  return gates.reduce<Gate[]>(
    (kept, gate) => (kept.some((it) => implies(it, gate)) ? kept : [...kept.filter((it) => !implies(gate, it)), gate]),
    [],
  );
}

const defaultTopic = (gate: Gate): string => (gate.cause ? keyOf(gate) : `${gate.kind} ${gate.resource}`);

/** Joins gates of which any one would do. Those about the same object become one gate with several `needs`. */
export function anyOf(gates: readonly Gate[], topicOf = defaultTopic): Gate[] {
  const merged = new Map<string, Gate>();
  for (const gate of gates) {
    const key = topicOf(gate);
    const first = merged.get(key) ?? gate;
    merged.set(key, { ...first, needs: [...new Set([...first.needs, ...gate.needs])] });
  }
  return [...merged.values()];
}
