import type { ExplainGate, ExplainPath, ExplainStep } from '#libs/infra/contract';

/** What a drawn path passes through, in order. A `gap` stands where nothing joins the subject to the resource. */
export type Stop =
  | { readonly kind: 'object'; readonly reference: string }
  | { readonly kind: 'step'; readonly step: ExplainStep }
  | { readonly kind: 'gate'; readonly gate: ExplainGate }
  | { readonly kind: 'gap' };

const objectStop = (reference: string): Stop => ({ kind: 'object', reference });
const gateStop = (gate: ExplainGate): Stop => ({ kind: 'gate', gate });

/**
 * A gate stands in front of the object whose state it is. One about the subject comes first, and one on an object
 * that the path does not touch comes last.
 */
export function stopsOf({ steps, gates }: ExplainPath): Stop[] {
  const placeOf = ({ kind, resource }: ExplainGate): number => {
    if (kind === 'subject') return -1;
    const index = steps.findLastIndex((step) => step.resource === resource);
    return index < 0 ? steps.length - 1 : index;
  };
  const gatesAt = (place: number): Stop[] => gates.filter((gate) => placeOf(gate) === place).map(gateStop);
  return [
    ...steps.slice(0, 1).map(({ subject }) => objectStop(subject)),
    ...gatesAt(-1),
    ...steps.flatMap((step, index): Stop[] => [{ kind: 'step', step }, ...gatesAt(index), objectStop(step.resource)]),
  ];
}

/** A denial that has no path to show. */
export function stopsBetween(subject: string, gates: readonly ExplainGate[], resource: string): Stop[] {
  const between: Stop[] = gates.length > 0 ? gates.map(gateStop) : [{ kind: 'gap' }];
  return [objectStop(subject), ...between, objectStop(resource)];
}

export const blocks = (stop: Stop): boolean => stop.kind === 'gap' || (stop.kind === 'gate' && !stop.gate.open);
