import type { Area } from '#libs/policy/domain';
import { extendedUser } from './extended-user.js';
import * as flagCommands from './flag/flag.commands.js';
import * as flag from './flag/flag.js';
import * as relationCommands from './relation/relation.commands.js';
import * as relation from './relation/relation.js';
import * as resourceCommands from './resource/resource.commands.js';
import * as resource from './resource/resource.js';

export * from './flag/flag.js';
export * from './relation/relation.js';
export * from './resource/resource.js';
export { admitsEveryone, ownStatusesOf } from './schema-names.js';

/** The generic commands, for the types and relations that a schema author adds. */
export const ownTypes: Area = {
  name: 'own-types',
  exports: [resource, resourceCommands, relation, relationCommands, flag, flagCommands],
  derivedFacts: [extendedUser],
  onCreated: flag.firstStatusOf,
  accessChanges: { FlagSet: ({ enabled }) => (enabled === false ? { kind: 'end' } : undefined) },
};
