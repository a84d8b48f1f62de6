import { readFileSync } from 'node:fs';
import {
  BUNDLED_EDITION,
  CLOSED_TYPES,
  composeExtension,
  composeWhole,
  semanticProblems,
  policyNeeds,
  SchemaModel,
  spellExpression,
  spellSubject,
  upgrade,
} from '#libs/store/schema';
import { adding, BUNDLED, edit } from '../support/schema-edits.js';

const FIRST = readFileSync('test/schema/fixtures/schema-1.0.0.zed', 'utf8');

/** Every declaration in one spelling, by `type#name`. */
const declarationsOf = ({ definitions }: SchemaModel): Record<string, string> =>
  Object.fromEntries(
    [...definitions.values()].flatMap(({ name: type, relations, permissions }) => [
      ...[...relations.values()].map((it) => [`${type}#${it.name}`, it.subjects.map(spellSubject).join(' | ')]),
      ...[...permissions.values()].map((it) => [`${type}#${it.name}`, spellExpression(it.expression)]),
    ]),
  );

/** The declarations of a composed schema that the text before composing did not have so. */
function changes(before: string, composition: ReturnType<typeof composeWhole>) {
  expect(semanticProblems(composition).filter(({ severity }) => severity !== 'note')).toEqual([]);
  const old = declarationsOf(new SchemaModel(before));
  return Object.fromEntries(Object.entries(declarationsOf(composition.model)).filter(([node, it]) => old[node] !== it));
}

const extended = (extension: string) => changes(BUNDLED, composeExtension(extension, BUNDLED));

describe('the parser reads what SpiceDB reads', () => {
  it.each([
    ['aaa+bbb&ccc-ddd', '((aaa + bbb) & ccc) - ddd'],
    ['aaa - bbb + ccc', 'aaa - (bbb + ccc)'],
    ['nile + nil + nil_count', 'nile + nil + nil_count'],
    ['( aaa ) /* + no */ & // + no\n bbb . all ( ccc );', 'aaa & bbb.all(ccc)'],
    ['aaa + // A carriage return ends a comment.\r bbb', 'aaa + bbb'],
  ])('%j', (written, meant) => {
    expect(declarationsOf(new SchemaModel(`definition doc {\npermission view = ${written}\n};`))).toEqual({
      'doc#view': meant,
    });
  });

  it('with prefixed types, the old `#...`, and doc comments of several lines', () => {
    const model = new SchemaModel(
      'definition acme/doc { /**\n * an owner\n * of it\n */ relation owner: user#...|acme/doc#owner; // no /** doc */\n relation use: user:*; }',
    );
    expect(declarationsOf(model)).toEqual({ 'acme/doc#owner': 'user | acme/doc#owner', 'acme/doc#use': 'user:*' });
    const { relations } = model.definitions.get('acme/doc')!;
    expect([...relations.values()].map(({ comment }) => comment)).toEqual(['an owner of it', undefined]);
  });
});

describe('an extension', () => {
  const DOC = `relation parent: course | doc
    relation owner: user | group#member
    relation public: user:*
    permission is_owner = owner
    permission gone = tenant->deactivated`;

  it.each([
    ['owner', 'owner - tenant->deactivated'],
    ['is_owner // A comment.', 'is_owner - tenant->deactivated'],
    ['(owner) + (parent->view)', '(owner + parent->view) - tenant->deactivated'],
    ['owner - public + parent->view', 'owner - (public + parent->view) - tenant->deactivated'],
    ['owner & public', '(owner & public) - tenant->deactivated'],
    ['public', 'tenant->is_active & public'],
    ['public - owner', 'tenant->is_active & (public - owner)'],
    ['public - tenant->deactivated', 'tenant->is_active & (public - tenant->deactivated)'],
    ['owner + parent.all(published)', 'tenant->is_active & (owner + parent.all(published))'],
    // `gone` is guarded itself, so it no longer names anyone.
    ['owner - gone', 'owner - gone - tenant->deactivated'],
    // A doc need not have a parent.
    ['owner - parent->is_locked_out', 'owner - parent->is_locked_out - tenant->deactivated'],
    ['parent->view', 'parent->view'],
    ['owner & parent->view', 'owner & parent->view'],
    ['owner - tenant->deactivated', 'owner - tenant->deactivated'],
    ['nil', 'nil'],
  ])('has %j guarded as %j', (written, composed) => {
    expect(extended(`definition doc {\n${DOC}\npermission view = ${written}\n}`)).toMatchObject({
      'doc#tenant': 'tenant',
      'doc#is_owner': 'owner',
      'doc#view': composed,
    });
  });

  it('has what commands ask guarded, and no other helper', () => {
    const helpers = ['may_assign_owner', 'may_see', 'warn_owned_on_view', 'view'].map(
      (it) => `permission ${it} = owner`,
    );
    expect(extended(`definition doc {\nrelation owner: user\n${helpers.join('\n')}\n}`)).toMatchObject({
      'doc#may_assign_owner': 'owner - tenant->deactivated',
      'doc#may_see': 'owner',
      'doc#warn_owned_on_view': 'owner',
    });
  });

  it('replaces a permission, builds on the bundled one, and changes nothing else', () => {
    expect(extended('definition tenant {\npermission enter_console = is_bundled_enter_console + author\n}')).toEqual({
      'tenant#is_bundled_enter_console': 'administer',
      'tenant#enter_console': '(is_bundled_enter_console + author) - deactivated',
    });
  });

  it('that replaces the helper which excludes deactivated users has all its readers guarded instead', () => {
    const changed = extended('definition course {\npermission is_locked_out = trash\n}');
    expect(changed).toMatchObject({
      'course#is_locked_out': 'trash',
      'course#manage_members': 'is_staff - is_locked_out - tenant->deactivated',
    });
    expect(Object.keys(changed)).toHaveLength(BUNDLED.match(/- is_locked_out$/gm)!.length + 1);
  });

  it('reaches the tenant of a section along its parents', () => {
    expect(extended('definition section {\nrelation author: user\npermission sign = author\n}')).toEqual({
      'section#author': 'user',
      'section#sign': 'author - lesson->is_tenant_deactivated',
      'lesson#is_tenant_deactivated': 'tutorial->is_tenant_deactivated',
      'tutorial#is_tenant_deactivated': 'tenant->deactivated',
    });
  });

  it('does not count on the tenant of an enrollment, which a suspended one lacks', () => {
    const extension =
      'definition enrollment {\nrelation mentor: user\npermission advise = mentor - tenant->deactivated\n}';
    expect(extended(extension)['enrollment#advise']).toBe('tenant->is_active & (mentor - tenant->deactivated)');
  });

  it('does not count on the tenant of a user, which most lack', () => {
    const extension = `definition user {\npermission is_gone = tenant->deactivated\n}
      definition person {\nrelation friend: user\npermission greet = friend - user->is_gone\n}`;
    const composition = composeExtension(extension, BUNDLED);
    expect(declarationsOf(composition.model)['person#greet']).toBe('friend - user->is_gone - tenant->deactivated');
    expect(composition.problems).toMatchObject([{ line: 2, severity: 'warning' }]);
  });

  it('that no longer fits a release keeps its composed schema, which gains the relations that the release writes', () => {
    const source = 'definition tenant {\n  permission guest = author\n}';
    const { text } = composeExtension(source, FIRST).model;
    const { next, misfits } = upgrade({
      origin: 'extended',
      source,
      text,
      bundledHash: 'earlier',
      edition: BUNDLED_EDITION,
    });
    expect(misfits).toMatchObject([{ line: 2, column: 3, message: expect.stringContaining('is a bundled relation') }]);
    expect(next).toMatchObject({ origin: 'extended', source, bundledHash: 'earlier' });
    expect(declarationsOf(new SchemaModel(next.text))).toEqual({
      ...declarationsOf(composeWhole(FIRST).model),
      'tenant#authored_guest': 'author - deactivated',
    });
  });

  it.each([...policyNeeds().types].filter((type) => !CLOSED_TYPES.has(type)))('can add safe roles to %s', (type) => {
    const members = 'relation extra: user\nrelation shared: user:*\npermission act = extra\npermission look = shared';
    expect(extended(`definition ${type} {\n${members}\n}`)).toMatchObject({
      [`${type}#act`]: expect.stringMatching(/deactivated$|active & /),
      [`${type}#look`]: expect.stringMatching(/active & shared$/),
    });
  });

  it('may repeat an empty bundled definition, and declare its tenant itself', () => {
    expect(extended('definition user {}\ndefinition guest {}\ndefinition doc {\nrelation tenant: tenant\n}')).toEqual({
      'doc#tenant': 'tenant',
    });
  });

  it('keeps its doc comments, and is valid as a whole schema once composed', () => {
    const { model } = composeExtension(readFileSync('examples/extensions/library.zed', 'utf8'), BUNDLED);
    expect(model.definitions.get('tenant')?.relations.get('librarian')?.comment).toBe('a librarian of the tenant');
    expect(model.definitions.get('asset')?.comment).toBe('A video, a text or an exercise.');
    expect(changes(model.text, composeWhole(model.text))).toEqual({});
  });
});

describe('a whole schema', () => {
  const completed = (text: string, provenance?) => changes(text, composeWhole(text, provenance));

  it('that is the bundled one stays as it is', () => {
    expect(composeWhole(BUNDLED).model.text).toBe(BUNDLED);
  });

  it('of 1.0.0 gains every relation that this release writes, and no permission', () => {
    const { definitions } = new SchemaModel(BUNDLED);
    const first = declarationsOf(new SchemaModel(FIRST));
    const relations = Object.entries(declarationsOf(new SchemaModel(BUNDLED))).filter(([node, subjects]) => {
      const [type, name] = node.split('#');
      return definitions.get(type!)?.relations.has(name!) && first[node] !== subjects;
    });
    expect(relations).toContainEqual(['group#tenant', 'tenant']);
    expect(completed(FIRST)).toEqual(Object.fromEntries(relations));
    const { text } = composeWhole(FIRST).model;
    expect(composeWhole(text, 'in force').model.text).toBe(text);
  });

  it('has a name renamed wherever it is read, if Hallpass now writes a relation of that name', () => {
    const club = `definition club {
      relation host: tenant | club
      relation visitor: tenant#guest
      relation guest: user
      permission is_welcome = host.any(guest) + guest
    }`;
    const text = adding(FIRST, 'tenant', 'permission guest = author - deactivated\npermission browse = guest') + club;
    expect(completed(text)).toMatchObject({
      'tenant#guest': 'guest',
      'tenant#authored_guest': 'author - deactivated',
      'tenant#browse': 'authored_guest',
      'club#visitor': 'tenant#authored_guest',
      'club#authored_guest': 'guest - tenant->deactivated',
      'club#is_welcome': 'host.any(authored_guest) + guest',
    });
  });

  it('keeps a relation empty that was so under 1.0.0, though Hallpass now writes one just like it', () => {
    const text = adding(FIRST, 'tenant', 'relation guest: guest\npermission browse = guest');
    expect(completed(text, 'first edition')).toMatchObject({ 'tenant#browse': 'authored_guest' });
    expect(completed(text, 'file')).not.toHaveProperty(['tenant#browse']);
  });

  it('has its own types given a tenant and a guard, even one that used the name', () => {
    expect(completed(`${BUNDLED}definition flat {\nrelation tenant: user\npermission enter = tenant\n}`)).toEqual({
      'flat#tenant': 'tenant',
      'flat#authored_tenant': 'user',
      'flat#enter': 'authored_tenant - tenant->deactivated',
    });
  });

  it('need not have a permission that only a later release asks for', () => {
    expect(policyNeeds().asked.has('tenant#manage_tutorial_groups')).toBe(true);
    expect(completed(edit(BUNDLED, 'tenant', /permission manage_tutorial_groups.*/, ''))).toEqual({});
  });
});
