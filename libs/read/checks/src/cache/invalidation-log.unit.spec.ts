import { readFileSync } from 'node:fs';
import { packageFile } from '#libs/shared/kernel';
import { SchemaModel } from '#libs/store/schema';
import { InvalidationLog } from './invalidation-log.js';
import { SchemaDependencies } from './schema-dependencies.js';

const dependencies = new SchemaDependencies(new SchemaModel(readFileSync(packageFile('spicedb/schema.zed'), 'utf8')));
const approval = (id: string) => ({
  resource: `tutorial:${id}`,
  relation: 'approved',
  subject: 'user:*',
  wildcard: true,
});

let log: InvalidationLog;
const lastChange = (resource: string, subject = 'user:ada') =>
  log.lastChange({ subject, permission: 'view', resource }, resource.split(':')[0]!);

/** A search that the test ends when it likes. */
function search(id: string, position: number) {
  let finish;
  const done = log.record([approval(id)], position, () => new Promise((resolve) => (finish = resolve)));
  return (dependents: unknown) => (finish(dependents), done);
}

beforeEach(() => {
  log = new InvalidationLog(dependencies, 1);
});

test('until the dependents of a change are known, all of their types count as changed', async () => {
  const finish = search('one', 5);
  expect(['section:one', 'section:two', 'course:one'].map((it) => lastChange(it))).toEqual([5, 5, 1]);
  await finish(['section:one']);
  expect(['tutorial:one', 'section:one', 'section:two'].map((it) => lastChange(it))).toEqual([5, 5, 1]);
});

test.each([
  ['gives up', () => undefined],
  ['fails', () => Promise.reject(new Error('unreachable'))],
])('a search that %s leaves the types invalidated', async (_, outcome) => {
  await search('one', 5)(outcome());
  expect(lastChange('section:two')).toBe(5);
});

test('a search that ends late does not lower a later entry', async () => {
  const [early, late] = [search('one', 5), search('one', 9)];
  await late(['section:one']);
  await early(['section:one']);
  expect(lastChange('section:one')).toBe(9);
});

test('when an early search overflows the log, later changes are not forgotten', async () => {
  const early = search('one', 5);
  await log.record([{ resource: 'course:c', relation: 'owner', subject: 'user:ada' }], 9, async () => []);
  expect([lastChange('course:c'), lastChange('course:c', 'user:bo'), lastChange('course:d')]).toEqual([9, 1, 1]);
  await early(Array.from({ length: 60_000 }, (_, n) => `section:${n}`));
  expect(lastChange('course:c')).toBe(9);
});

test('too many entries cost only the older half', async () => {
  const owner = (n: number) => ({ resource: `course:${n}`, relation: 'owner', subject: 'user:ada' });
  for (let n = 2; n <= 50_002; n++) await log.record([owner(n)], n, async () => []);
  expect(['course:2', 'course:50000', 'course:none'].map((it) => lastChange(it))).toEqual([25_003, 50_000, 25_003]);
});

test("one user's change is searched for that user alone, and only when that user asks", async () => {
  const enrolled = { resource: 'tutorial:one', relation: 'enrolled', subject: 'user:ada' };
  await log.record([enrolled], 5, async () => ['section:one']);
  expect([lastChange('section:two'), lastChange('section:two', 'user:bo')]).toEqual([5, 1]);
  expect(log.searchesFor('user:bo', 'section')).toEqual([]);
  await Promise.all(log.searchesFor('user:ada', 'section'));
  expect([lastChange('section:one'), lastChange('section:two'), lastChange('section:one', 'user:bo')]).toEqual([
    5, 1, 1,
  ]);
});

test('changes of users who never ask stay on record, without a search', async () => {
  const enrolled = (n: number) => ({ resource: 'tutorial:one', relation: 'enrolled', subject: `user:${n}` });
  let searches = 0;
  for (let n = 2; n < 100; n++) await log.record([enrolled(n)], n, async () => (searches++, []));
  expect([lastChange('section:one', 'user:2'), lastChange('section:one', 'user:99'), searches]).toEqual([2, 99, 0]);
  expect(log.subjectsChanged('section:one', 'section', 97)?.sort()).toEqual(['user:98', 'user:99']);
  expect([log.resourcesChanged('user:99', 'tutorial', 97), log.resourcesChanged('user:99', 'section', 97)]).toEqual([
    ['tutorial:one'],
    undefined,
  ]);
});
