import { readFileSync } from 'node:fs';
import { policy } from '#libs/policy/bundled';
import type { FieldType } from '#libs/policy/domain';
import { SchemaModel, SUBJECT_TYPES } from '#libs/store/schema';
import type { GeneratedFile } from '../generator.mjs';

const union = (names: readonly string[]): string => names.map((name) => `'${name}'`).join(' | ');
const references = (types: readonly string[]): string => types.map((type) => `\`${type}:\${string}\``).join(' | ');

function schemaTypes(): string {
  const { resourceTypes, definitions } = new SchemaModel(readFileSync('spicedb/schema.zed', 'utf8'));
  return `// Generated from spicedb/schema.zed by \`npm run generate\`.

export type Subject = ${references(SUBJECT_TYPES)};

/** The permissions of each resource type. */
export interface BundledPermissions {
${resourceTypes.map((type) => `${type}: ${union([...definitions.get(type)!.api.keys()])};`).join('\n')}
}`;
}

function fieldType({ wire, choices, referenceTypes }: FieldType): string {
  if (wire === 'bool') return 'boolean';
  const item = choices ? union(choices) : referenceTypes ? references(referenceTypes) : 'string';
  return wire === 'repeated string' ? `readonly (${item})[]` : item;
}

function commandTypes(): string {
  const commands = [...policy.commands.values()];
  const members = commands.map(({ name, fields, event, by }) => {
    const declared = Object.entries(fields).map(([field, it]) => `${field}${it.optional ? '?' : ''}: ${fieldType(it)}`);
    const type = declared.length > 0 ? `{ ${declared.join('; ')} }` : 'Record<never, never>';
    return `/** Records ${event}. An actor needs ${by.text}. */\n${name}: ${type};`;
  });
  // The inbox takes no event that is above a tenant.
  const events = commands.filter(({ level }) => !level).map(({ name, event }) => `${event}: CommandFields['${name}'];`);
  return `// Generated from the command classes by \`npm run generate\`.

export interface CommandFields {
${members.join('\n')}
}

/** An event in the inbox has the fields of the command that records it. */
export interface EventFields {
${events.join('\n')}
}`;
}

export default function clientTypes(): GeneratedFile[] {
  return [
    ['libs/sdk/client/src/generated/schema.cts', schemaTypes()],
    ['libs/sdk/client/src/generated/commands.cts', commandTypes()],
  ];
}
