import { MAX_TREE_LEVELS } from '#libs/policy/domain';
import { invalid } from '#libs/shared/kernel';
import type { Org } from '../roster.js';
import { type PlanContext, unitFor } from './plan-context.js';

/** Makes and moves units. None is deleted: a unit without imported members gives no imported access. */
export function planUnits(context: PlanContext): void {
  const { orgs, state, findings, plan } = context;
  const parents = new Map([...state.units].map(([unit, { parent }]) => [unit, parent]));
  const changed = new Map<string, Org>();
  for (const org of orgs.rows.values()) {
    const held = state.units.get(org.id);
    if (org.deleted || (held && org.parent === undefined)) continue;
    const at = { file: orgs.file, line: org.line, column: 'parentSourcedId' };
    const parent = org.parent ? unitFor(context, at, org.parent, held?.parent) : undefined;
    if (held && held.parent === parent) continue;
    if (held && !held.ours) {
      findings.warnings.add(orgs.file, org.line, 'the unit was placed by someone else, and stays where it is');
      continue;
    }
    parents.set(org.id, parent);
    changed.set(org.id, org);
  }

  const levelOf = (unit: string): number => {
    let level = 0;
    let culprit: Org | undefined;
    for (let above: string | undefined = unit; above !== undefined; above = parents.get(above)) {
      culprit ??= changed.get(above);
      if (++level <= MAX_TREE_LEVELS) continue;
      throw invalid(
        `${orgs.file}, line ${culprit?.line}: parentSourcedId leads in a circle, or through over ${MAX_TREE_LEVELS} levels; correct it`,
      );
    }
    return level;
  };
  const levels = new Map([...parents.keys()].map((unit) => [unit, levelOf(unit)]));

  for (const unit of [...changed.keys()].sort((a, b) => (levels.get(a) ?? 0) - (levels.get(b) ?? 0))) {
    const [held, parent] = [state.units.get(unit), parents.get(unit)];
    if (held?.parent !== undefined) plan.add('detach', { type: 'MoveUnit', unit });
    if (!held || parent !== undefined) plan.add('units', { type: held ? 'MoveUnit' : 'CreateUnit', unit, parent });
  }
}
