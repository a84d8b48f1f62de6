import assert from 'node:assert/strict';
import { type Enforcer, newEnforcer, newModelFromString } from 'casbin';
import type { BatchCheckItem } from '#libs/infra/contract';
import type { Bench } from '../support/measure.mjs';
import { atLeast, type Result } from '../support/results.mjs';
import { inParallel, inTurns, median, timed } from '../support/timing.mjs';
import { Random } from '../university/random.mjs';
import type { StudioGrant } from '../university/university.mjs';

// The cheap comparison comes first, and the caller hands over the course's units, so that casbin does its best.
const MODEL = `
[request_definition]
r = sub, act, course, department, faculty
[policy_definition]
p = role, act
[role_definition]
g = _, _, _
[policy_effect]
e = some(where (p.eft == allow))
[matchers]
m = r.act == p.act && (g(r.sub, p.role, r.course) || g(r.sub, p.role, r.department) || g(r.sub, p.role, r.faculty))`;

/** What each role adds to the one before it. */
const ADDED_PERMISSIONS = {
  auditor: `view_course view_course_updates view_pages_and_resources view_files view_grading_settings view_checklists
    view_course_team view_schedule view_details`,
  editor: `edit_course_content manage_library_updates manage_course_updates manage_pages_and_resources create_files
    edit_files edit_grading_settings manage_group_configurations edit_details manage_tags`,
  staff: `publish_course_content delete_files edit_schedule manage_advanced_settings manage_certificates import_course
    export_course export_tags`,
  admin: 'manage_course_team manage_taxonomies view_global_staff_and_superadmins',
};

async function enforcerOf(grants: StudioGrant[]): Promise<{ enforcer: Enforcer; permissions: string[] }> {
  const enforcer = await newEnforcer(newModelFromString(MODEL));
  const permissions: string[] = [];
  for (const [role, added] of Object.entries(ADDED_PERMISSIONS)) {
    permissions.push(...added.split(/\s+/));
    await enforcer.addPolicies(permissions.map((permission) => [role, permission]));
  }
  await enforcer.addGroupingPolicies(grants);
  return { enforcer, permissions };
}

/** One caller at a time on either side: Hallpass's time includes the network, both codecs and its freshness query. */
export async function casbin({ small }: Bench): Promise<Result[]> {
  const deployment = await small();
  const { university, cached } = deployment;
  const { grants, units } = university.studio;
  const { enforcer, permissions } = await enforcerOf(grants);
  const random = new Random(5);
  const courses = [...units.keys()];
  const draw = (): BatchCheckItem => {
    const [subject, , on] = random.zipf(grants);
    const resource = units.has(on) && random.chance(0.75) ? on : random.zipf(courses);
    return { subject, permission: random.pick(permissions), resource };
  };
  const batches = Array.from({ length: 100 }, () => Array.from({ length: 100 }, draw));
  const ask = async (checks: BatchCheckItem[]): Promise<boolean[]> =>
    (await cached.caller.batchCheck(checks)).results.map((it) => it.allowed);
  const enforce = (checks: BatchCheckItem[]): boolean[] =>
    checks.map(({ subject, permission, resource }) =>
      enforcer.enforceSync(subject, permission, resource, ...units.get(resource)!),
    );
  for (const batch of batches) assert.deepEqual(await ask(batch), enforce(batch));
  await deployment.indexed();

  const [ours, theirs] = await inTurns(7, [() => inParallel(batches, 1, ask), () => timed(() => batches.map(enforce))]);
  const rate = (times: number[]): number => (1000 * batches.flat().length) / median(times);
  return [atLeast(2, 'Studio decisions in warm batches of 100, against node-casbin', rate(ours), rate(theirs), '/s')];
}
