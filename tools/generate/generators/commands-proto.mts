import { existsSync, readFileSync } from 'node:fs';
import protobuf from 'protobufjs';
import { policy } from '#libs/policy/bundled';
import type { GeneratedFile } from '../generator.mjs';

const PATH = 'proto/hallpass/v1/commands.proto';

const snakeCase = (name: string): string => name.replace(/(?<=.)[A-Z]/g, '_$&').toLowerCase();

interface ProtoField {
  name: string;
  type: string;
  comment?: string;
}

/** Field numbers are forever: a field keeps the one it has in the present file, and a new one gets the next. */
function message(known: protobuf.Root | undefined, name: string, fields: ProtoField[], indent: string): string {
  const present = known?.lookup(`hallpass.v1.${name}`, protobuf.Type) as protobuf.Type | null | undefined;
  const numbers = new Map(present?.fieldsArray.map((field) => [field.name, field.id]));
  return fields
    .map(({ name: field, type, comment }) => {
      if (!numbers.has(field)) numbers.set(field, Math.max(0, ...numbers.values()) + 1);
      return `${comment ? `${indent}// ${comment}\n` : ''}${indent}${type} ${field} = ${numbers.get(field)};\n`;
    })
    .join('');
}

export default function commandsProto(): GeneratedFile[] {
  const known = existsSync(PATH) ? protobuf.parse(readFileSync(PATH, 'utf8'), { keepCase: true }).root : undefined;
  const commands = [...policy.commands.values()];
  const kinds = commands.map(({ name }) => ({ name: snakeCase(name), type: name }));
  const messages = commands.map(({ name, fields, event, by }) => {
    const declared = Object.entries(fields).map(([field, { wire, optional, description }]) => ({
      name: snakeCase(field),
      type: optional ? `optional ${wire}` : wire,
      comment: description,
    }));
    const body = declared.length > 0 ? `\n${message(known, name, declared, '  ')}` : '';
    return `// Records ${event}. An actor needs ${by.text}.\nmessage ${name} {${body}}\n`;
  });
  const text = `// Generated from the command classes by \`npm run generate\`.
syntax = "proto3";

package hallpass.v1;

// One command. Over HTTP it is its fields beside a type: {"type": "AddTeamMember", "team": "t1", "user": "ada"}.
message Command {
  oneof kind {
${message(known, 'Command', kinds, '    ')}  }
}

${messages.join('\n')}`;
  return [[PATH, text]];
}
