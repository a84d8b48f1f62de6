import { eventually } from '../../../../../test/support/eventually.js';
import { SpiceDbRefusal } from '../errors.js';
import { decodeRevision } from '../revisions.js';
import { SpiceDb } from '../spicedb.js';
import { CompactingConnection } from './compacting-connection.js';

const SCHEMA = `definition user {}
  /* definition ghost { */ definition team { relation member: user; }
  definition course { relation owner: user | user:* | team#member; }`;
const owner = (n: number) => `course:c${n}#owner@user:ada`;
const owns = (n: number) => ({ subject: 'user:ada', permission: 'owner', resource: `course:c${n}` });
const storeOf = (revision: string) => decodeRevision(revision)!.datastore;

let spicedb: SpiceDb;
let errors: unknown[];

async function start(graceMs: number) {
  errors = [];
  const onError = (error: unknown) => errors.push(error);
  spicedb = new SpiceDb(await CompactingConnection.start({ onError, leastGarbage: 100, graceMs }));
  await spicedb.writeSchema(SCHEMA);
}

async function held(revision?: string) {
  const all = [];
  for (const type of ['course', 'team'])
    for await (const { tuples } of spicedb.read({ type }, revision, 400)) all.push(...tuples);
  return all.sort();
}

afterEach(async () => {
  await spicedb.close();
  expect(errors).toEqual([]);
});

test('no write and no change of the schema is lost while stores are swapped', async () => {
  await start(200);
  const expected = new Set(['team:t#member@user:bo', 'course:a#owner@team:t#member', 'course:b#owner@user:*']);
  for (let n = 0; n < 1200; n++) expected.add(`course:kept${n}#owner@user:bo`);
  for (const part of [[...expected].slice(0, 900), [...expected].slice(900)])
    await spicedb.write(part.map((tuple) => ({ tuple, present: true })));

  const stores = new Set<string>();
  let [n, edits] = [0, 0];
  await spicedb.write([{ tuple: owner(0), present: true }]);
  while (stores.size < 3 && errors.length === 0) {
    const move = [
      { tuple: owner(n), present: false },
      { tuple: owner(n + 1), present: true },
    ];
    stores.add(storeOf(await spicedb.write(move, { present: owner(n++) })));
    if (n % 10 === 0) await spicedb.writeSchema(`${SCHEMA}\ndefinition edit${++edits} {}`);
  }
  expect(await held()).toEqual([...expected, owner(n)].sort());
  expect(await spicedb.readSchema()).toContain(`definition edit${edits} `);
});

test.each([
  ['serves its revisions for a while', 60_000, true],
  ['is closed, and its revisions are refused', 1, false],
])('a replaced store %s', async (_, graceMs, served) => {
  await start(graceMs);
  const old = await spicedb.write([{ tuple: owner(1), present: true }]);
  const revoke = () => spicedb.write([{ tuple: owner(1), present: false }]);
  await eventually(async () => expect(storeOf(await revoke())).not.toBe(storeOf(old)));

  expect(await spicedb.check([owns(1)], await revoke())).toEqual([false]);
  if (served) expect([await spicedb.check([owns(1)], old), await held(old)]).toEqual([[true], [owner(1)]]);
  else await eventually(() => expect(spicedb.check([owns(1)], old)).rejects.toBeInstanceOf(SpiceDbRefusal));
});
