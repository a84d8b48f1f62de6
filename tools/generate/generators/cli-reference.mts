import type { Command } from 'commander';
import { program } from '#apps/cli';
import type { GeneratedFile } from '../generator.mjs';
import { code, GENERATED, table } from '../markdown.mjs';

const leaves = (command: Command): Command[] =>
  command.commands.length > 0 ? command.commands.flatMap(leaves) : [command];
const nameOf = (command: Command): string =>
  command.parent ? `${nameOf(command.parent)} ${command.name()}` : command.name();
/** Help text is plain, and Markdown would take `<id>` for a tag. */
const plain = (text: string): string => text.replace(/`[^`]*`|[<*]/g, (it) => (it.length > 1 ? it : `\\${it}`));

function section(command: Command): string {
  const help = command.createHelp();
  const rows = [
    ...command.registeredArguments.map((it) => [code(it.name()), plain(help.argumentDescription(it))]),
    ...command.options.map((it) => [code(it.flags), plain(help.optionDescription(it))]),
  ].filter(([, description]) => description);
  const usage = `${code(`${nameOf(command)} ${command.usage()}`)}: ${plain(command.description())}.`;
  const parts = [`## ${nameOf(command).replace('hallpass ', '')}`, usage];
  return [...parts, ...(rows.length > 0 ? [table(['Takes', 'Meaning'], rows)] : [])].join('\n\n');
}

export default function cliReference(): GeneratedFile[] {
  const text = `${GENERATED}

# Command line

In a checkout, write \`npx hallpass\`. Commands talk to the server at \`HALLPASS_URL\` with the key in \`HALLPASS_API_KEY\`;
by default that is the local server, and the key in its data folder. The exit code is 0 for success, 1 for a denial,
drift or a failed test, and 2 for an error.

Two likely slips draw a warning on standard error, and change neither the output nor the exit code. One is a denial or an empty list
from a tenant that does not exist. The other is a new id that begins with its own type: \`apply\` and \`import\` make the user
\`user:user:zed\` out of the id \`user:zed\`.

${leaves(program).map(section).join('\n\n')}`;
  return [['docs/reference/cli.md', text]];
}
