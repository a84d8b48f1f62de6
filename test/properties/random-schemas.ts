import type fc from 'fast-check';
import { nat } from 'fast-check';

/** Choices drawn from fast-check, so that a seed repeats them. */
export class Dice {
  constructor(private readonly draw: fc.GeneratorValue) {}

  below(count: number): number {
    return this.draw(nat, count - 1);
  }

  chance(percent: number): boolean {
    return this.below(100) < percent;
  }

  one<T>(items: readonly T[]): T {
    return items[this.below(items.length)]!;
  }

  /** At least one, and at most `most`. */
  some<T>(items: readonly T[], most: number): T[] {
    return [...new Set(Array.from({ length: 1 + this.below(most) }, () => this.one(items)))];
  }
}

/** `group` is bundled, and gets own relations and permissions beside its `member`. */
export const TYPES = ['group', 'crew', 'shelf', 'board'];
export const ASKED = ['read', 'write', 'share'];
export const STATUSES = ['draft', 'live'];

/** In an order in which each may read those before it on the same object. */
const PERMISSIONS = ['is_insider', ...ASKED];
const ROLES = ['holder', 'blocked'];
const LINKS = ['linked', 'parent'];

export interface RandomSchema {
  /** What the author gives Hallpass. */
  extension: string;
  /** The same declarations as a schema for a SpiceDB with no Hallpass around it. */
  bare: string;
  /** By type, then by relation: the admitted subjects, as the schema spells them. */
  relations: Record<string, Record<string, string[]>>;
}

function relationsOf(dice: Dice, type: string): Record<string, string[]> {
  // SpiceDB refuses a subject set of a relation that has a wildcard, so no set names `guests`.
  const set = () => `${dice.one(TYPES)}#${dice.one([...ROLES, ...PERMISSIONS])}`;
  const sets = () => dice.some([set(), set(), 'group#member', `${type}#holder`], 2);
  return {
    holder: ['user', ...sets()],
    blocked: ['user', ...(dice.chance(50) ? sets() : [])],
    guests: ['user:*', ...dice.some(['user', 'guest:*', 'user:*', set()], 2).filter((it) => it !== 'user:*')],
    linked: dice.some([...TYPES, type, set(), 'group#member', 'user'], 3),
    ...(type !== 'group' && { parent: dice.some([...TYPES, type], 2) }),
    ...Object.fromEntries(STATUSES.map((status) => [status, ['user:*']])),
  };
}

function expressionOf(dice: Dice, relations: Record<string, string[]>, earlier: string[], depth: number): string {
  if (depth > 0 && dice.chance(75)) {
    const [left, right] = [0, 1].map(() => expressionOf(dice, relations, earlier, depth - 1));
    return `(${left} ${dice.one(['+', '+', '+', '+', '&', '-', '-'])} ${right})`;
  }
  if (dice.chance(4)) return 'nil';
  if (dice.chance(55))
    return dice.one([...ROLES, 'holder', 'guests', 'live', 'draft', 'linked', ...earlier, ...earlier]);
  const link = dice.one([...LINKS, ...LINKS, 'holder'].filter((it) => relations[it]?.some((to) => to !== 'user')));
  // Only a group has `member`, so an arrow to it often meets types that lack its target.
  const toGroup = relations[link]!.some((to) => to.startsWith('group'));
  const target = dice.one([...PERMISSIONS, 'holder', 'guests', 'live', ...(toGroup ? ['member', 'member'] : [])]);
  return dice.one([`${link}->${target}`, `${link}->${target}`, `${link}.any(${target})`, `${link}.all(${target})`]);
}

/** An extension with nested subject sets, sets of permissions, arrows of every kind, `nil`, recursion and wildcards. */
export function randomSchema(dice: Dice): RandomSchema {
  const relations = Object.fromEntries(TYPES.map((type) => [type, relationsOf(dice, type)]));
  const definitions = TYPES.map((type) => {
    const own = relations[type]!;
    const lines = [
      ...Object.entries(own).flatMap(([name, subjects]) => [
        ...(STATUSES.includes(name) ? [`/** status: the ${type} is ${name} */`] : []),
        `relation ${name}: ${subjects.join(' | ')}`,
      ]),
      ...PERMISSIONS.map(
        (name, index) => `permission ${name} = ${expressionOf(dice, own, PERMISSIONS.slice(0, index), 2)}`,
      ),
    ];
    return `definition ${type} {\n${lines.map((line) => `\t${line}\n`).join('')}}\n`;
  });
  const extension = definitions.join('\n');
  const withMembers = extension.replace('definition group {', '$&\n\trelation member: user');
  return { extension, bare: `definition user {}\ndefinition guest {}\n${withMembers}`, relations };
}
