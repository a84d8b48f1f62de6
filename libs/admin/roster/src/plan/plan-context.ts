import type { Findings } from '../findings.js';
import type { Class, Org, Roster, User } from '../roster.js';
import type { TenantState } from './tenant-state.js';
import type { Plan } from './plan.js';
import type { RecordIndex } from './record-index.js';

export const CLASS_TYPES = ['course', 'module'] as const;
export type ClassType = (typeof CLASS_TYPES)[number];

/** The inputs that the steps of the planner share, and the plan and findings that they add to. */
export interface PlanContext {
  readonly roster: Roster;
  readonly state: TenantState;
  readonly classesAs: ClassType;
  readonly orgs: RecordIndex<Org>;
  readonly users: RecordIndex<User>;
  readonly classes: RecordIndex<Class>;
  readonly findings: Findings;
  readonly plan: Plan;
}

/** The unit that something should be in, given the org that its row names and the unit that it is in now. */
export function unitFor(
  { orgs, findings }: PlanContext,
  at: { file: string; line: number; column: string },
  named: string,
  present: string | undefined,
): string | undefined {
  const fault = orgs.faultOf(at.column, named);
  if (!fault) return named;
  findings.warnings.add(at.file, at.line, `${fault}, so it is not placed there`);
  return orgs.isGone(named) ? undefined : present;
}
