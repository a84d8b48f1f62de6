import { readFileSync } from 'node:fs';
import { ADMINISTRATION_EVENTS, type Area, type Fields, Policy } from '#libs/policy/domain';
import { policy } from '#libs/policy/bundled';
import type { GeneratedFile } from '../generator.mjs';
import { code, GENERATED, table } from '../markdown.mjs';

const titled = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1).replace('-', ' ');

function describeFields(fields: Fields): string {
  const described = Object.entries(fields).map(([name, { optional, choices, referenceTypes, wire }]) => {
    const values = choices ?? referenceTypes?.map((type) => `${type}:`);
    const shape = `${name}${wire.startsWith('repeated') ? '[]' : ''}${optional ? '?' : ''}`;
    return code(shape) + (values ? ` (${values.join(', ')})` : wire === 'bool' ? ' (true, false)' : '');
  });
  return described.join(', ');
}

function commandsOf(area: Area): string {
  const rows = Policy.commandsOf(area).map(({ name, fields, by, event }) => [
    code(name),
    describeFields(fields),
    by.text,
    code(event),
  ]);
  return `## ${titled(area.name)}\n\n${table(['Command', 'Fields', 'An actor needs', 'Records'], rows)}`;
}

const COMMANDS_SECTION = /(?<=<!-- commands: .*-->\n)[^]*(?=<!-- end of commands -->)/;

/**
 * An area's page is written by hand, except for its table of commands.
 * Commands that take the same fields and need the same permission share a row.
 */
function pageOf(area: Area): GeneratedFile {
  const path = `docs/areas/${area.name}.md`;
  const page = readFileSync(path, 'utf8');
  if (!COMMANDS_SECTION.test(page)) throw new Error(`${path} needs the two comments that mark its commands`);
  const rows = new Map<string, string[]>();
  for (const { name, fields, by } of Policy.commandsOf(area)) {
    const rest = [describeFields(fields), by.text];
    const names = rows.get(rest.join())?.[0];
    rows.set(rest.join(), [names ? `${names}, ${code(name)}` : code(name), ...rest]);
  }
  const commands = table(['Command', 'Fields', 'An actor needs'], [...rows.values()]);
  return [path, page.replace(COMMANDS_SECTION, () => `\n${commands}\n\n`)];
}

function eventsOf(area: Area): string {
  const rows = Policy.factsOf(area).map(({ spec: { events }, fields }) => [
    code(events.began),
    (events.changed ?? []).map(code).join(', '),
    events.ended ? code(events.ended) : '',
    describeFields(fields),
  ]);
  return `## ${titled(area.name)}\n\n${table(['Begins', 'Changes', 'Ends', 'Data'], rows)}`;
}

export default function commandReference(): GeneratedFile[] {
  const commands = `${GENERATED}

# Commands

\`?\` marks an optional field and \`[]\` a list. Other fields hold plain ids, or \`type:id\` where types are listed. Without an
actor no permission is asked. Who holds each permission is in [the schema](../../spicedb/schema.zed).

${policy.areas.map(commandsOf).join('\n\n')}`;
  const events = `${GENERATED}

# Events

Each row is one kind of fact, with the events that begin, change and end it. An event's \`data\` is the whole fact; a change
also has \`previous\`, the whole fact before. Deleting a thing first ends every fact that refers to it, each with its own
event. The rows with a \`count\` are derived: they travel in the \`derived\` list of the event that caused them. All events are
version 1.

${policy.areas.map(eventsOf).join('\n\n')}

## Administration

These set no fact. They stand in the log \`_platform\` for [the audit trail](../audit.md#keys-and-the-schema), which lists their
data: ${ADMINISTRATION_EVENTS.map(code).join(', ')}.`;
  return [['docs/reference/commands.md', commands], ['docs/reference/events.md', events], ...policy.areas.map(pageOf)];
}
