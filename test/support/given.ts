// Given/when/then for the specs beside the aggregates. It asks for no permission: test/api/policy covers those.
import { policy } from '#libs/policy/bundled';
import type { DomainEvent, Relationship, SchemaTypes } from '#libs/policy/domain';
import type { ErrorCode } from '#libs/shared/kernel';
import { MemoryLog } from './memory-log.js';
import { cmd } from './tenant.js';

export { cmd };

type Commands = (object | object[])[];

/** Finds facts in the order that the database does, which is the order of the events of a deletion. */
class SortedLog extends MemoryLog {
  override async find(reference: string, name?: string) {
    const place = (fact: { name: string; key: string }) => `${fact.name}\t${fact.key}`;
    return (await super.find(reference, name)).sort((a, b) => (place(a) < place(b) ? -1 : 1));
  }
}

function spell({ resource, relation, subject, subjectRelation }: Relationship): string {
  return `${resource}#${relation}@${subject}${subjectRelation ? `#${subjectRelation}` : ''}`;
}

function changesOf(event: DomainEvent): string[] {
  const relationships = policy.relationshipsOf(event, 't');
  const [before, after] = [relationships.before.map(spell), relationships.after.map(spell)];
  return [
    ...before.filter((it) => !after.includes(it)).map((it) => `- ${it}`),
    ...after.filter((it) => !before.includes(it)).map((it) => `+ ${it}`),
  ];
}

/** Starts from these commands alone, in an empty log. */
export const givenOnly = (...history: Commands) => givenUnder(undefined, history);

function givenUnder(types: SchemaTypes | undefined, history: Commands) {
  const whenBy = (actor: string | undefined, ...commands: Commands) => {
    const decide = async () => {
      const log = new SortedLog('t', types);
      await log.execute(...history).catch((cause) => {
        throw new Error('the given commands were refused', { cause });
      });
      return log.decide(commands.flat(), actor);
    };
    /** Exactly these events, and these relationships written (`+ …`) and deleted (`- …`), each in order. */
    const thenRecords = async (events: object[], relationships: string[]) => {
      const recorded = await decide();
      expect({ events: recorded, relationships: recorded.flatMap(changesOf) }).toEqual({ events, relationships });
    };
    return {
      thenRecords,
      thenRecordsNothing: () => thenRecords([], []),
      thenRefuses: (code: ErrorCode, message: string) =>
        expect(decide()).rejects.toMatchObject({ code, message: expect.stringContaining(message) }),
    };
  };
  return { whenBy, when: (...commands: Commands) => whenBy(undefined, ...commands) };
}

const FOUNDING = [cmd('CreateTenant', { admin: 'admin' }), cmd('RegisterUser', { user: 'ada' })];

/** Starts from the tenant `t`, with its admin `admin` and the user `ada`, and then these commands. */
export const given = (...history: Commands) => givenOnly(FOUNDING, ...history);

/** `given`, for commands on the own types of a schema. */
export const givenWith =
  (types: SchemaTypes) =>
  (...history: Commands) =>
    givenUnder(types, [FOUNDING, ...history]);
