import { policy } from '#libs/policy/bundled';
import { anyReference } from '#libs/policy/domain';
import { invalid, parseId, parsePairId, quote, ref, splitRef, suggest } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';

/** A `type:id` of any type in the schema, in the form in which facts hold it. */
export function parseReference(field: string, reference: string, { definitions }: SchemaModel): string {
  const { type, id } = splitRef(reference);
  if (!definitions.has(type))
    throw invalid(`${field} ${quote(reference)} must be type:id; ${suggest(type, definitions.keys())}`);
  return anyReference.normalize(ref(type, (policy.isPairType(type) ? parsePairId : parseId)(`the id of ${field}`, id)));
}
