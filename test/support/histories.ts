// Random command histories over all areas, for a tenant that was just created with the admin `admin`.
//
//   const { commands } = await sampleHistory(7, tenant.id);   // the same for the same seed
//   fc.asyncProperty(plans(), async (plan) => { const { commands } = await historyOf(plan, tenant.id); … })
//
// A plan only rolls dice, so it shrinks well. `historyOf` turns each roll into a command that fits the state so far.
// Commands are read off the policy, so a new one joins in by itself.
import fc from 'fast-check';
import { CLAIM_FIELDS, type CommandType, type FieldType, Policy } from '#libs/policy/domain';
import { HallpassError, pairId, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { MemoryLog } from './memory-log.js';

export type Command = { type: string } & Record<string, any>;
export type Plan = { type: string; dice: number }[];

export interface History {
  /** Every one succeeds for a system of record, however they are split into batches. */
  commands: Command[];
  /** Commands that are refused if sent after the first `after` commands. */
  refused: { after: number; command: Command; code: string }[];
  /** The events and facts that the commands leave. */
  log: MemoryLog;
}

// Few ids, so that they meet and come back; the same in every type, and some that need escaping.
const IDS = ['a', 'b', 'é/%'];
export const USERS = ['admin', 'ada', 'bo', 'a', 'é/%', '*'];
const POOLS: Record<string, string[]> = {
  user: USERS,
  group: ['a', 'é/%', 'tutorials_users', 'tutorials_admin'],
  teacher_role: ['a', 'é/%', 'owner', 'personal_tutor'],
};

export const SUBJECTS = [...USERS.map((user) => `user:${user}`), 'guest:*', 'system_admin:root'];

function idsOf(type: string, tenant: string): string[] {
  if (type === 'tenant') return [tenant];
  if (type === 'platform') return ['main'];
  if (type === 'person') return USERS;
  if (policy.isPairType(type)) return IDS.flatMap((id) => USERS.map((user) => pairId(id, user)));
  return POOLS[type] ?? IDS;
}

/** Every `type:id` of a type that a history can make. */
export function resourcesOf(type: string, tenant: string): string[] {
  return idsOf(type, tenant).map((id) => `${type}:${id}`);
}

const factOf = (type: CommandType) => policy.events.get(type.event)!;
const ends = (type: CommandType) => factOf(type).spec.events.ended === type.event;

/** More is built than torn down, or little would be left to ask about. */
function weightOf(type: CommandType): number {
  if (ends(type) || type.name === 'DeactivateUser') return 1;
  return Object.values(type.fields).some(({ choices }) => choices) ? 5 : 3;
}

export interface PlanOptions {
  /** The most steps. A history has more commands: a step first creates what it refers to. */
  length?: number;
  /** Besides the directory; all by default. */
  areas?: string[];
}

export function plans({ length = 150, areas }: PlanOptions = {}): fc.Arbitrary<Plan> {
  // Beside chosen areas the directory, which has the most commands, stays in the background.
  const shareOf = (area: string) => (!areas ? 1 : areas.includes(area) ? 5 : area === 'directory' ? 1 : 0);
  // Commands on own types need a schema to draw their names from, and dates need a clock. Both have histories of their own.
  const names = policy.areas
    .filter(({ name }) => name !== 'own-types' && name !== 'grants')
    .flatMap((area) =>
      Policy.commandsOf(area)
        .filter(({ level }) => !level)
        .flatMap((type) => Array<string>(shareOf(area.name) * weightOf(type)).fill(type.name)),
    );
  const step = fc.record({ type: fc.constantFrom(...names), dice: fc.integer() });
  return fc.noBias(fc.array(fc.noShrink(step), { maxLength: length, size: 'max' }));
}

/** Values for a field. Things that exist are likelier than those that do not. */
function valuesOf(field: FieldType, log: MemoryLog): fc.Arbitrary<unknown> {
  if (field.wire === 'bool') return fc.constantFrom(true, false, false);
  if (field.choices && field.wire !== 'string') return fc.subarray([...field.choices]);
  // Only while something is live do most rules show.
  if (field.choices) {
    const live = field.choices.filter((choice) => ['approved', 'expired', 'published'].includes(choice));
    return fc.constantFrom(...field.choices, ...live, ...live);
  }
  const types = field.referenceTypes ?? [splitRef(field.names?.('') ?? '').type];
  const all = types.flatMap((type) => resourcesOf(type, log.tenant));
  const existing = field.mustExist ? all.filter((reference) => log.facts.has(reference)) : [];
  return fc.constantFrom(...all, ...existing, ...existing).map((it) => (field.referenceTypes ? it : splitRef(it).id));
}

function commandsOf(type: CommandType, log: MemoryLog): fc.Arbitrary<Command> {
  const own = Object.entries(type.fields).filter(([name]) => !(name in CLAIM_FIELDS));
  const names = own.map(([name]) => name);
  const standing = ends(type) ? log.all(factOf(type).name) : [];
  if (standing.length > 0) {
    const inverses = standing.map(({ data }) => Object.fromEntries(names.map((name) => [name, data[name]])));
    return fc.constantFrom(...inverses).map((fields) => ({ type: type.name, ...fields }));
  }
  const fields = own.map(([name, field]) => {
    const values = valuesOf(field, log);
    return [name, field.optional ? fc.option(values, { nil: undefined, freq: 3 }) : values];
  });
  return fc.record({ type: fc.constant(type.name), ...Object.fromEntries(fields) }) as fc.Arbitrary<Command>;
}

function draw(type: CommandType, log: MemoryLog, seed: number, numRuns: number): Command[] {
  const drawn = fc.sample(commandsOf(type, log), { seed, numRuns, unbiased: true });
  return JSON.parse(JSON.stringify(drawn));
}

/** The command that makes a thing of each type, and the field that holds its id. */
const CREATORS = new Map(
  [...policy.commands.values()].flatMap((type) => {
    const field = Object.keys(type.fields).find((name) => !type.fields[name]!.mustExist);
    const made = field && !type.level && type.fields[field]!.names?.('');
    return made ? [[splitRef(made).type, { type, field }] as const] : [];
  }),
);

const TRIES = 4;

/** Adds the first of the candidates that changes something, after creating what it refers to. */
async function attempt(history: History, candidates: Command[], dice: number, depth = 0): Promise<void> {
  const { log, commands, refused } = history;
  for (const command of candidates) {
    const type = policy.commands.get(command.type)!;
    for (const { reference } of depth < 4 ? type.referencesOf(command as any) : []) {
      if (log.facts.has(reference)) continue;
      const creator = CREATORS.get(splitRef(reference).type)!;
      const drawn = draw(creator.type, log, ++dice, TRIES);
      const creations = drawn.map((it) => ({ ...it, [creator.field]: splitRef(reference).id }));
      await attempt(history, creations, dice, depth + 1);
    }
    try {
      const events = await log.execute(command);
      if (events.length > 0 || command === candidates.at(-1)) return void commands.push(command);
    } catch (error) {
      if (!(error instanceof HallpassError)) throw error;
      refused.push({ after: commands.length, command, code: error.code });
    }
  }
}

export async function historyOf(plan: Plan, tenant: string): Promise<History> {
  const history: History = { commands: [], refused: [], log: new MemoryLog(tenant) };
  await history.log.execute({ type: 'CreateTenant', admin: 'admin' });
  for (const { type, dice } of plan) {
    await attempt(history, draw(policy.commands.get(type)!, history.log, dice, TRIES), dice);
  }
  return history;
}

/** One history of exactly `length` steps. */
export function sampleHistory(seed: number, tenant: string, options: PlanOptions = {}): Promise<History> {
  const { length = 150 } = options;
  const steps = fc.sample(plans({ ...options, length }), { seed, numRuns: 20 }).flat();
  return historyOf(steps.slice(0, length), tenant);
}

/** Splits commands into batches of 1 to `most`, the same way for the same seed. */
export function batchesOf<T>(commands: readonly T[], seed: number, most = 20): T[][] {
  const sizes = fc.sample(fc.integer({ min: 1, max: most }), { seed, numRuns: commands.length, unbiased: true });
  let next = 0;
  return sizes.map((size) => commands.slice(next, (next += size))).filter((batch) => batch.length > 0);
}
