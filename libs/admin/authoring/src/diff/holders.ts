import { hash } from 'node:crypto';
import type { HolderChange } from '#libs/infra/contract';
import type { PastTenant, Target } from '#libs/read/history';
import { splitRef } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';

/** Keeps a message of the longest ids far below gRPC's limit. */
const SUBJECTS_PER_CHANGE = 1000;

/** At most `size` of the resources, sorted. The choice is spread over all of them, and is the same in every run. */
export function sampleOf(resources: string[], size: number): string[] {
  if (resources.length <= size) return resources;
  return resources
    .map((resource) => ({ resource, rank: hash('sha256', resource, 'buffer').readUIntBE(0, 6) }))
    .sort((a, b) => a.rank - b.rank)
    .slice(0, size)
    .map(({ resource }) => resource)
    .sort();
}

/** Nobody holds a permission that a schema does not have. */
async function holdersOf(
  tenant: PastTenant,
  model: SchemaModel,
  targets: readonly Target[],
  withSystemAdmins: boolean,
): Promise<Map<Target, string[]>> {
  const known = targets.filter(({ resource, permission }) =>
    model.definitions.get(splitRef(resource).type)?.api.has(permission),
  );
  const holders = known.length > 0 ? await tenant.subjects(model, known, withSystemAdmins) : [];
  return new Map(known.map((target, index) => [target, holders[index] ?? []]));
}

function without(subjects: readonly string[] = [], others: readonly string[] = []): string[] {
  const excluded = new Set(others);
  return subjects.filter((subject) => !excluded.has(subject));
}

/** Has SpiceDB list the holders of each target under both schemas, and gives the difference. */
export async function changedHolders(
  tenant: PastTenant,
  models: readonly [before: SchemaModel, after: SchemaModel],
  targets: readonly Target[],
  withSystemAdmins: boolean,
): Promise<HolderChange[]> {
  const [before, after] = await Promise.all(models.map((model) => holdersOf(tenant, model, targets, withSystemAdmins)));
  const changes: HolderChange[] = [];
  for (const target of targets) {
    const gained = without(after?.get(target), before?.get(target));
    const lost = without(before?.get(target), after?.get(target));
    for (let from = 0; from < Math.max(gained.length, lost.length); from += SUBJECTS_PER_CHANGE) {
      const to = from + SUBJECTS_PER_CHANGE;
      changes.push({ ...target, gained: gained.slice(from, to), lost: lost.slice(from, to) });
    }
  }
  return changes;
}
