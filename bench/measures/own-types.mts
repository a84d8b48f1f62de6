import assert from 'node:assert/strict';
import type { CommandJson } from '#libs/infra/contract';
import { type Deployment, load } from '../support/deployment.mjs';
import type { Bench } from '../support/measure.mjs';
import { atMost, type Result } from '../support/results.mjs';
import { inTurns, median, timed } from '../support/timing.mjs';
import { numbered } from '../university/university.mjs';

const THINGS = 200;
const ROUNDS = { warmUp: 50, measured: 200 };

/** `seminar` is `course` as an author would write it again: the same steps, and nothing about deactivated users. */
const EXTENSION = `
definition unit {
	permission create_seminar = is_course_manager + is_author + tenant->create_course
}

definition seminar {
	relation parent: unit
	relation creator: user | group#member | team#member
	relation coach: user | group#member | team#member
	/** status: the seminar is in preparation */
	relation preparation: user:* | guest:*
	/** status: the seminar is in review */
	relation review: user:* | guest:*
	/** status: the seminar is in coach access */
	relation coach_access: user:* | guest:*
	/** status: the seminar is published */
	relation published: user:* | guest:*
	/** status: the seminar is in the trash */
	relation trash: user:* | guest:*

	permission is_staff = creator + parent->is_course_manager + tenant->is_course_manager
	permission edit = is_staff & (preparation + review + coach_access + published)
	permission manage_access = is_staff - trash
}
`;

/** The same three things, said for each of the two types. */
interface Kind {
  type: string;
  create(id: string): CommandJson;
  grant(id: string, role: 'owner' | 'coach', user: string): CommandJson;
}

const SEMINAR: Kind = {
  type: 'seminar',
  create: (id) => ({ type: 'CreateResource', resource: `seminar:${id}`, parent: 'unit:u' }),
  grant: (id, role, user) => ({
    type: 'AddRelation',
    resource: `seminar:${id}`,
    relation: role === 'owner' ? 'creator' : role,
    to: `user:${user}`,
  }),
};

const COURSE: Kind = {
  type: 'course',
  create: (course) => ({ type: 'CreateCourse', course, unit: 'u' }),
  grant: (course, role, user) => ({ type: 'AssignCourseRole', course, role, to: `user:${user}` }),
};

async function changeSchema({ command }: Deployment, call: 'apply' | 'reset', body: object): Promise<void> {
  const response = await fetch(`${command.url}/v1/schema/${call}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${command.key}` },
    body: JSON.stringify(body),
  });
  assert.ok(response.ok, await response.text());
}

/** An own type against the bundled one whose shape it has. The schema is put back afterwards, for the other measures. */
export async function ownTypes({ small }: Bench): Promise<Result[]> {
  const deployment = await small();
  const tenant = `own-types-${Date.now()}`;
  const [writer, reader] = [
    deployment.caller(deployment.command, tenant),
    deployment.caller(deployment.uncached, tenant),
  ];
  const ids = numbered('n', THINGS);
  const idOf = (round: number): string => ids[round % THINGS]!;
  let serial = 0;

  const compare = async (what: string, step: (kind: Kind, id: string) => Promise<number>): Promise<Result> => {
    const contenders = [
      (round: number) => step(SEMINAR, idOf(round)),
      (round: number) => step(COURSE, idOf(round)),
    ] as const;
    await inTurns(ROUNDS.warmUp, contenders);
    const [own, bundled] = await inTurns(ROUNDS.measured, contenders);
    return atMost(1.25, `${what}, own type against bundled`, median(own), median(bundled), 'ms');
  };
  const send = (actor: string, command: CommandJson): Promise<number> =>
    timed(async () => assert.ok((await writer.execute([command], { actor: `user:${actor}` })).visible));
  const newUser = async (): Promise<string> => {
    const user = `new${serial++}`;
    await writer.write({ type: 'RegisterUser', user });
    return user;
  };

  await changeSchema(deployment, 'apply', { extension: EXTENSION });
  try {
    await load(writer, [
      { type: 'CreateTenant', admin: 'admin' },
      { type: 'CreateUnit', unit: 'u' },
      { type: 'AssignOrganizationRole', user: 'admin', role: 'author', unit: 'u' },
      ...ids.flatMap((id) => [
        { type: 'RegisterUser', user: id },
        ...[SEMINAR, COURSE].flatMap((kind) => [kind.create(id), kind.grant(id, 'owner', id)]),
      ]),
    ]);
    await deployment.vacuum('spicedb');
    return [
      await compare('Uncached check', async ({ type }, id) => {
        // A write before every check leaves SpiceDB's own cache cold too.
        await newUser();
        const check = { subject: `user:${id}`, permission: 'edit', resource: `${type}:${id}` };
        return timed(async () => assert.ok(await reader.allowed(check)));
      }),
      await compare("An actor's grant", async (kind, id) => send(id, kind.grant(id, 'coach', await newUser()))),
      await compare("An actor's creation", (kind) => send('admin', kind.create(`more${serial++}`))),
    ];
  } finally {
    await writer.write({ type: 'DeleteTenant' });
    await changeSchema(deployment, 'reset', {});
  }
}
