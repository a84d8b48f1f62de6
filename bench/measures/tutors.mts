import assert from 'node:assert/strict';
import type { CommandJson } from '#libs/infra/contract';
import type { Bench } from '../support/measure.mjs';
import { atMost, type Result } from '../support/results.mjs';
import { load } from '../support/deployment.mjs';
import { inTurns, median, timed } from '../support/timing.mjs';
import { numbered } from '../university/university.mjs';

const PER_TAG = 20;

function moduleOf(module: string, size: number): CommandJson[] {
  const tags = numbered(`${module}-tag`, size / PER_TAG);
  return [
    { type: 'CreateModule', module },
    ...tags.flatMap((tag) => [
      { type: 'CreateTag', tag },
      { type: 'RegisterUser', user: `${tag}-tutor` },
      { type: 'SetBaseRole', user: `${tag}-tutor`, role: 'teacher' },
      { type: 'AssignTag', tag, user: `${tag}-tutor`, as: 'tutor' },
      ...numbered(`${tag}-student`, PER_TAG).flatMap((user) => [
        { type: 'RegisterUser', user },
        { type: 'AssignTag', tag, user, as: 'student' },
        { type: 'EnrollStudent', module, user },
      ]),
    ]),
  ];
}

/** A write before every check leaves SpiceDB's own cache cold too. */
export async function tutors({ small }: Bench): Promise<Result[]> {
  const deployment = await small();
  const [writer, reader] = [
    deployment.caller(deployment.command, 'tutors'),
    deployment.caller(deployment.uncached, 'tutors'),
  ];
  const sizes = { large: 2000, small: 20 };
  const modules = Object.entries(sizes);
  await load(writer, [{ type: 'CreateTenant', admin: 'admin' }, ...modules.flatMap((it) => moduleOf(...it))]);
  await deployment.vacuum('spicedb');

  const compare = async (
    what: string,
    questionOf: (module: string, student: string) => { permission: string; resource: string },
  ): Promise<Result> => {
    const checkOn = (module: keyof typeof sizes) => async (round: number) => {
      await writer.write({ type: 'SetBaseRole', user: 'admin', role: module === 'large' ? 'admin' : 'teacher' });
      const tag = `${module}-tag${round % (sizes[module] / PER_TAG)}`;
      const check = { subject: `user:${tag}-tutor`, ...questionOf(module, `${tag}-student0`) };
      return timed(async () => assert.ok(await reader.allowed(check)));
    };
    const [onLarge, onSmall] = await inTurns(100, [checkOn('large'), checkOn('small')]);
    return atMost(2, `Uncached tutor check ${what}, 2,000 students against 20`, median(onLarge), median(onSmall), 'ms');
  };
  return [
    await compare('on a module', (module) => ({ permission: 'enter_teacher_pages', resource: `module:${module}` })),
    await compare('on a student', (module, student) => ({
      permission: 'view_student_data',
      resource: `module_student:${module}/${student}`,
    })),
  ];
}
