import { PLATFORM, ref, splitRef } from '#libs/shared/kernel';
import type { Context } from './state.js';

/** A context that can also ask SpiceDB what the actor holds. */
export interface Judge extends Context {
  holds(permission: string, resource: string): Promise<boolean>;
}

/** What a command asks of its actor. It only names permissions; the schema says who has them. */
export interface Rule<C> {
  /** For the reference. */
  readonly text: string;
  /** Every permission that the rule may ask about, so that a schema can be checked for them. */
  readonly needs: readonly { readonly type: string; readonly permission: string }[];
  /** What the actor lacks, or undefined if the rule is met. */
  readonly lacking: (command: C, judge: Judge) => Promise<string | undefined>;
}

/** A permission on the thing of this type whose id `idOf` picks. */
export function holdsOn<C>(
  permission: string,
  type: string,
  idOf: (command: C, context: Context) => string | undefined | Promise<string | undefined>,
  label = `the ${type}`,
): Rule<C> {
  return {
    text: `\`${permission}\` on ${label}`,
    needs: [{ type, permission }],
    async lacking(command, judge) {
      const id = await idOf(command, judge);
      if (id === undefined) return `${permission} on ${label}`;
      return (await judge.holds(permission, ref(type, id))) ? undefined : `${permission} on ${ref(type, id)}`;
    },
  };
}

/** A permission on the thing in the command's field of the same name as its type. */
export function holds<T extends string>(permission: string, type: T): Rule<Record<T, string>> {
  return holdsOn(permission, type, (command: Record<T, string>) => command[type]);
}

export function onTenant(permission: string): Rule<unknown> {
  return holdsOn(permission, 'tenant', (_, { tenant }) => tenant);
}

export function onPlatform(permission: string): Rule<unknown> {
  return holdsOn(permission, 'platform', () => splitRef(PLATFORM).id);
}

/** A condition on the command itself, such as that it is not about the actor. */
export function provided<C>(text: string, test: (command: C, context: Context) => boolean | Promise<boolean>): Rule<C> {
  return { text, needs: [], lacking: async (command, judge) => ((await test(command, judge)) ? undefined : text) };
}

export const noActor: Rule<unknown> = provided('no actor (only a system of record may)', () => false);

function combine<C>(word: string, rules: Rule<C>[], met: (lacks: number) => boolean): Rule<C> {
  const joined = (parts: string[]): string =>
    parts.map((part) => (parts.length > 1 && /, (and|or) /.test(part) ? `(${part})` : part)).join(`, ${word} `);
  return {
    text: joined(rules.map((rule) => rule.text)),
    needs: rules.flatMap((rule) => rule.needs),
    async lacking(command, judge) {
      const answers = await Promise.all(rules.map((rule) => rule.lacking(command, judge)));
      const lacks = answers.filter((lack) => lack !== undefined);
      return met(lacks.length) ? undefined : joined(lacks);
    },
  };
}

export function anyOf<C>(...rules: Rule<C>[]): Rule<C> {
  return combine('or', rules, (lacks) => lacks < rules.length);
}

export function allOf<C>(...rules: Rule<C>[]): Rule<C> {
  return combine('and', rules, (lacks) => lacks === 0);
}

/** The rule that fits the command, out of several. */
export function depending<C>(text: string, pick: (command: C) => string, cases: Record<string, Rule<C>>): Rule<C> {
  return {
    text,
    needs: Object.values(cases).flatMap((rule) => rule.needs),
    lacking: (command, judge) => (cases[pick(command)] ?? noActor).lacking(command, judge),
  };
}

/** A rule that applies only to some commands. */
export function onlyIf<C>(
  condition: string,
  applies: (command: C, context: Context) => boolean | Promise<boolean>,
  rule: Rule<C>,
): Rule<C> {
  return {
    text: `${rule.text} if ${condition}`,
    needs: rule.needs,
    lacking: async (command, judge) => ((await applies(command, judge)) ? rule.lacking(command, judge) : undefined),
  };
}

/** The actor's user id, if the actor is a user. */
export function actingUser({ actor }: Context): string | undefined {
  const { type, id } = splitRef(actor ?? '');
  return type === 'user' ? id : undefined;
}
