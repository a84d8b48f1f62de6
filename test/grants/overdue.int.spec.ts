// Which answers an overdue start, end or change puts in doubt, held against what SpiceDB says before and after it.
import fc from 'fast-check';
import type { Sql } from '#libs/infra/database';
import { updatesOf } from '#libs/infra/spicedb';
import { policy } from '#libs/policy/bundled';
import { findResources, findSubjects, OverdueGuard, type Question, subjectTypesOf } from '#libs/read/checks';
import { HallpassError, splitRef } from '#libs/shared/kernel';
import { bundledSchema, composeExtension, typesOf } from '#libs/store/schema';
import { DueIndex } from '../../libs/read/checks/src/overdue/due-index.js';
import { WATCHED, watchlistOf } from '../cache/watchlist.js';
import { Scratch } from '../explain/scratch.js';
import { PATIENCE_MS, seeds } from '../properties/runs.js';
import { sampleHistory } from '../support/histories.js';
import { cmd, register } from '../support/tenant.js';
import { day, TimedLog } from './timed-log.js';

/** The guard asks the database only whether a second claim covers the first, and here no grant has two. */
const NO_OTHER_CLAIMS: Sql = { query: async () => [] };

const spell = ({ subject = '?', permission, resource, type }: any) => `${subject} ${permission} ${resource ?? type}`;

/** The questions whose answers day 1 changes, and those that are in doubt until it does. */
async function compare(log: TimedLog, checks: Question[], schema?: string) {
  const scratch = await Scratch.of(log, schema);
  try {
    const distinct = (questions: object[]) => [...new Map(questions.map((it) => [spell(it), it])).values()] as any[];
    const lookups = distinct(
      checks.flatMap(({ subject, permission, resource }) => [
        { permission, resource },
        { subject, permission, type: splitRef(resource).type },
      ]),
    );
    const questions = [...checks, ...lookups];
    const answers = async () => {
      const { snapshot } = scratch;
      const found: unknown[] = await snapshot.decide(checks);
      for (const { subject, permission, resource, type } of lookups)
        found.push(
          await (type
            ? findResources(snapshot, subject, permission, type)
            : findSubjects(snapshot, resource, permission, subjectTypesOf(false))),
        );
      return found.map((it) => JSON.stringify(it));
    };
    const index = new DueIndex(log.tenant, scratch.model);
    for (const fact of log.dueBy(day(1))) index.note(fact);
    const doubts = await new OverdueGuard(NO_OTHER_CLAIMS, scratch.snapshot, index, 0, day(1)).doubts(questions);
    const [before, recorded] = [await answers(), log.events.length];
    await log.jumpTo(day(1));
    const updates = log.events.slice(recorded).flatMap((event) => updatesOf(policy, log.tenant, event));
    await scratch.write([...new Map(updates.map((it) => [it.tuple, it])).values()]);
    const after = await answers();
    return {
      changed: questions.filter((_, n) => before[n] !== after[n]).map(spell),
      doubted: questions.filter((_, n) => doubts[n]).map(spell),
      total: questions.length,
    };
  } finally {
    await scratch.close();
  }
}

test.each(Object.keys(WATCHED).flatMap((area) => seeds(1).map((seed) => ({ area, seed }))))(
  'in a dated history of $area, every answer that is about to change is in doubt, but not all are (seed $seed)',
  async ({ area, seed }) => {
    const { commands } = await sampleHistory(seed, 't', { areas: [area], length: 120 });
    const dates = fc.sample(fc.constantFrom('startsAt', 'endsAt', '', '', ''), {
      seed,
      numRuns: commands.length,
      unbiased: true,
    });
    const log = await TimedLog.create();
    for (const [index, command] of commands.entries()) {
      const field = dates[index];
      const dated = field in policy.commands.get(command.type).fields ? { ...command, [field]: day(1) } : command;
      // A date can make a later command break a rule.
      await log.send(dated).catch((error) => expect(error).toBeInstanceOf(HallpassError));
    }
    const checks = watchlistOf(area, 't').filter(
      ({ resource }) => resource.startsWith('person:') || log.facts.has(resource),
    );
    const { changed, doubted, total } = await compare(log, checks);
    expect(log.events.map(({ type }) => type)).toContain('ClaimEnded');
    expect(changed.filter((question) => !doubted.includes(question))).toEqual([]);
    expect(doubted.length).toBeLessThan(total);
  },
  PATIENCE_MS,
);

test('with own types, a start that denies and a link under .all are in doubt, for those whom they touch', async () => {
  const { model } = composeExtension(
    `definition room {
      relation guest_list: user
      relation banned: user | group#member
      relation gatekeeper: team
      /** status: open */
      relation open: user:*
      /** status: shut */
      relation shut: user:*
      permission enter = (guest_list & open) - banned
      permission book = guest_list & gatekeeper.all(member)
    }`,
    bundledSchema(),
  );
  const log = await TimedLog.create();
  log.types = typesOf(model);
  const relate = (room: string, relation: string, to: string, terms = {}) =>
    cmd('AddRelation', { resource: `room:${room}`, relation, to, ...terms });
  const [users, rooms, startsAt] = [['ada', 'bob', 'cy'], ['a', 'b', 'c'], day(1)];
  await log.send([
    ...register(...users),
    ...rooms.map((room) => cmd('CreateResource', { resource: `room:${room}` })),
    ...rooms.flatMap((room) => users.map((user) => relate(room, 'guest_list', `user:${user}`))),
    ...[cmd('CreateGroup', { group: 'g' }), cmd('AddGroupMember', { group: 'g', user: 'bob' })],
    ...[
      cmd('CreateTeam', { team: 'old' }),
      cmd('CreateTeam', { team: 'new' }),
      cmd('AddTeamMember', { team: 'old', user: 'cy' }),
    ],
    ...[relate('a', 'banned', 'user:ada', { startsAt }), relate('a', 'banned', 'group:g', { startsAt })],
    ...[relate('b', 'gatekeeper', 'team:old'), relate('b', 'gatekeeper', 'team:new', { startsAt })],
    cmd('ChangeResourceStatus', { resource: 'room:c', status: 'shut', startsAt }),
  ]);
  const checks = users.flatMap((user) =>
    rooms.flatMap((room) =>
      ['enter', 'book'].map((permission) => ({ subject: `user:${user}`, permission, resource: `room:${room}` })),
    ),
  );
  const { changed, doubted } = await compare(log, checks, model.text);
  const onlyChecks = (questions: string[]) => questions.filter((it) => /^user:.* room:/.test(it)).sort();
  const shut = users.map((user) => `user:${user} enter room:c`);
  const denied = ['user:ada enter room:a', 'user:bob enter room:a', 'user:cy book room:b', ...shut];
  expect(onlyChecks(changed)).toEqual(denied.sort());
  expect(onlyChecks(doubted)).toEqual([...denied, 'user:ada book room:b', 'user:bob book room:b'].sort());
  expect(changed.filter((question) => !doubted.includes(question))).toEqual([]);
});

test('what follows from a grant is in doubt with it: being an agent, tutor access, a replaced teacher role', async () => {
  const [startsAt, endsAt] = [day(1), day(1)];
  const staff = ['tutor', 'new_tutor', 'teacher', 'colleague', 'new_teacher'];
  const users = [...staff, 'agent', 'leaver', 'joiner', 'classmate'];
  const tag = (tag: string, user: string, as: string, terms = {}) => cmd('AssignTag', { tag, user, as, ...terms });
  const study = (module: string, user: string, terms = {}) => cmd('EnrollStudent', { module, user, ...terms });
  const teach = (user: string, role: string, terms = {}) =>
    cmd('AssignTeacherRole', { module: 'a', user, role, ...terms });
  const log = await TimedLog.create(
    register(...users),
    staff.map((user) => cmd('SetBaseRole', { user, role: 'teacher' })),
    ['a', 'b'].flatMap((id) => [cmd('CreateModule', { module: id }), cmd('CreateTag', { tag: id })]),
    [cmd('CreateTeam', { team: 't' }), cmd('AddTeamMember', { team: 't', user: 'agent', endsAt })],
    [
      tag('a', 'tutor', 'tutor'),
      tag('a', 'leaver', 'student'),
      study('a', 'leaver', { endsAt }),
      study('a', 'classmate'),
    ],
    // Neither of these two starts gives tutor access without the other.
    [tag('b', 'new_tutor', 'tutor'), tag('b', 'joiner', 'student', { startsAt }), study('b', 'joiner', { startsAt })],
    ['aide', 'helper'].map((role) => cmd('DefineTeacherRole', { role, permissions: [] })),
    [
      teach('teacher', 'owner'),
      teach('colleague', 'owner'),
      teach('teacher', 'aide', { startsAt }),
      teach('new_teacher', 'helper', { startsAt }),
    ],
  );
  const targets = [
    'enter_quality tenant:t',
    'edit_content module:a',
    'enter_student_pages module:a',
    'enter_student_pages module:b',
  ];
  const checks = users.flatMap((user) =>
    targets
      .map((target) => target.split(' '))
      .map(([permission, resource]) => ({ subject: `user:${user}`, permission, resource })),
  );
  const { changed, doubted } = await compare(log, checks);
  expect(changed).toEqual(
    expect.arrayContaining([
      'user:agent enter_quality tenant:t',
      'user:tutor enter_student_pages module:a',
      'user:new_tutor enter_student_pages module:b',
      'user:teacher edit_content module:a',
      'user:new_teacher enter_student_pages module:a',
    ]),
  );
  expect(changed.filter((question) => !doubted.includes(question))).toEqual([]);
  expect(doubted.filter((question) => /^user:(colleague|classmate) /.test(question))).toEqual([]);
});
