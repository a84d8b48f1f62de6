import { splitRef } from '#libs/shared/kernel';
import { CommandType } from '../command.js';
import type { FactData } from '../event.js';
import { GrantKind } from '../grants/grant-kind.js';
import type { Policy } from '../policy.js';
import { gate, type Relationship } from '../relationship.js';
import type { Context, StoredFact } from '../state.js';
import { commandOfScheduled, ScheduledChange } from './scheduled-change.js';

/** A relationship that may be written or deleted. The id at either end may be `UNKNOWN_ID`. */
export interface PossibleChange extends Relationship {
  /** The one subject for whom it can make a difference, if the relationship does not show that. */
  readonly onlyFor?: string;
}

type Setting = Pick<Context, 'tenant' | 'types'>;

/** A grant that is a thing, as an enrollment is, takes along whatever an author's relations hold on it. */
function ownRelationsOn(thing: string, { types }: Setting): PossibleChange[] {
  const relations = [...(types.get(splitRef(thing).type)?.relations.values() ?? [])];
  return relations.filter(({ bundledCommands }) => !bundledCommands).map(({ name }) => gate(thing, name));
}

function changesOfGrant(policy: Policy, { fact }: GrantKind, grant: FactData, setting: Setting): PossibleChange[] {
  const { tenant } = setting;
  const derived = policy
    .derivedFactsOver(fact)
    .flatMap(({ derivedFact, support }) =>
      support
        .mayCount(grant)
        .flatMap(({ data, onlyFor }) =>
          derivedFact.spec.relationships(data, tenant).map((relationship) => ({ ...relationship, onlyFor })),
        ),
    );
  const own = fact.spec.is ? ownRelationsOn(fact.keyOf(grant), setting) : [];
  return [...fact.spec.relationships(grant, tenant), ...derived, ...own];
}

/** Every relationship that carrying out a claim or a scheduled change can touch, whatever the tenant's state. */
export function possibleChangesOf(policy: Policy, { name, data }: StoredFact, setting: Setting): PossibleChange[] {
  if (name === ScheduledChange.name) {
    const command = commandOfScheduled(data);
    return CommandType.of(command).schedulable?.(command, setting) ?? [];
  }
  const kind = GrantKind.named(String(data.kind));
  return changesOfGrant(policy, kind, kind.grantIn(data), setting);
}
