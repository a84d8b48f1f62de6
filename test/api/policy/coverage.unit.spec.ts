// A permission or a command that is added without a test, or a permission without docs, fails here.
import { readFileSync } from 'node:fs';
import { splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { Policy } from '#libs/policy/domain';
import { ownTypes } from '#libs/policy/own-types';
import { STAGES } from './actors/index.js';
import { MATRICES } from './matrices/index.js';
import { API } from './matrices/matrix.js';

describe('the policy tests', () => {
  const cells = MATRICES.flatMap(({ build }) => build('tenant:t').cells);
  const permissions = [...API].flatMap(([type, names]) => names.map((name) => ({ type, name })));

  function isTested({ type, name }: (typeof permissions)[number]): boolean {
    const onType = cells.filter(({ resource }) => splitRef(resource).type === type);
    const allowedOn = new Set(onType.filter(({ holds }) => holds.includes(name)).map(({ resource }) => resource));
    return onType.some(({ resource, holds }) => allowedOn.has(resource) && !holds.includes(name));
  }

  it('see every permission of the schema allowed to one subject and denied to another (add it in matrices/)', () => {
    expect(permissions.length).toBeGreaterThan(0);
    expect(permissions.filter((it) => !isTested(it))).toEqual([]);
  });

  it('see who may send every command, and who may not (add it in actors/)', () => {
    const steps = STAGES.flatMap(({ build }) => build('tenant:t').cycles.flat());
    const tested = new Set(steps.flatMap(({ send, by }) => (by ? send[0]!.type : [])));
    // Who may send a command on an own type depends on the schema: see test/own-types.
    const bundled = policy.areas.filter((area) => area !== ownTypes).flatMap((area) => Policy.commandsOf(area));
    expect(bundled.map(({ name }) => name).filter((name) => !tested.has(name))).toEqual([]);
  });
});

it('the pages in docs/areas name every permission of the schema', () => {
  const sections = policy.areas.map(
    ({ name }) => /## Permissions[^]*?## Commands/.exec(readFileSync(`docs/areas/${name}.md`, 'utf8'))![0],
  );
  const documented = (type: string, name: string) =>
    sections.some((text) => text.includes(`\`${type}`) && text.includes(`\`${name}\``));
  expect([...API].flatMap(([type, names]) => names.filter((name) => !documented(type, name)))).toEqual([]);
});
