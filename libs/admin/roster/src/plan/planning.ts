import type { Findings } from '../findings.js';
import type { Class, Org, Roster, User } from '../roster.js';
import type { Grant } from './grants.js';
import type { Holdings } from './holdings.js';
import type { Plan } from './plan.js';
import type { Register } from './register.js';

export const CLASS_TYPES = ['course', 'module'] as const;
export type ClassType = (typeof CLASS_TYPES)[number];

/** What the parts of the planner read, and write to. */
export interface Planning {
  readonly roster: Roster;
  readonly holdings: Holdings;
  readonly classesAs: ClassType;
  readonly orgs: Register<Org>;
  readonly users: Register<User>;
  readonly classes: Register<Class>;
  readonly findings: Findings;
  readonly plan: Plan;
  /** The grants that the roster asks for. */
  readonly wanted: Set<Grant>;
}

/** The unit that something should be in, given the org that its row names and the unit that it is in now. */
export function unitFor(
  { orgs, findings }: Planning,
  at: { file: string; line: number; column: string },
  named: string,
  present: string | undefined,
): string | undefined {
  const fault = orgs.faultOf(at.column, named);
  if (!fault) return named;
  findings.warnings.add(at.file, at.line, `${fault}, so it is not placed there`);
  return orgs.isGone(named) ? undefined : present;
}
