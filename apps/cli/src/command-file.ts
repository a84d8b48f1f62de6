import {
  invalid,
  isRecord,
  JsonSyntaxError,
  parseStrictJson,
  parseYaml,
  quote,
  readTextFile,
  suggest,
  unversioned,
} from '#libs/shared/kernel';

const MAX_FILE_BYTES = 32 * 2 ** 20;
const BATCH_FIELDS = ['tenant', 'actor', 'idempotencyKey', 'source', 'commands'];

export interface CommandFile {
  readonly tenant?: string;
  readonly actor?: string;
  readonly idempotencyKey?: string;
  readonly source?: string;
  readonly commands: unknown[];
}

/** Blanks a Markdown fence around the text and, in JSON, lines of `//` comments. Line numbers stay. */
function withoutWrapping(text: string): string {
  const fenced = text.trimStart().startsWith('```') && text.trimEnd().endsWith('\n```');
  const bare = fenced ? text.trimEnd().slice(0, -'```'.length).replace(/```.*/, '') : text;
  const uncommented = bare.replace(/^[ \t]*\/\/.*/gm, '');
  return /^\s*[[{]/.test(uncommented) ? uncommented : bare;
}

function parseJsonLines(text: string, path: string): unknown[] {
  return text.split('\n').flatMap((line, index): unknown[] => {
    const where = `${path}, line ${index + 1}`;
    try {
      return line.trim() === '' ? [] : [parseStrictJson(line.trim().replace(/,$/, ''), where)];
    } catch (error) {
      throw error instanceof JsonSyntaxError ? invalid(`${where}: not JSON (${error.reason})`) : error;
    }
  });
}

/** Goes by the content: files get renamed, and standard input has no name. */
function parseDocuments(text: string, path: string): unknown[] {
  try {
    return [parseStrictJson(text, path)];
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    // Taken as left out, a YAML `unit: #12` would grant a role on the whole tenant.
    return /^\s*\{\s*".*\},?\s*\n/.test(text)
      ? parseJsonLines(text, path)
      : parseYaml(text, path, { requireValues: true }).map(({ value }) => value);
  }
}

/** Reads JSON, JSON Lines or YAML that holds commands, lists of commands, or one Execute request. */
export async function readCommandFile(path: string): Promise<CommandFile> {
  const documents = parseDocuments(withoutWrapping(await readTextFile(path, MAX_FILE_BYTES)), path).filter(
    (it) => it !== null,
  );
  const first = documents.length === 1 ? unversioned(path, documents[0]) : undefined;
  const file = isRecord(first) && 'commands' in first ? first : { commands: documents.flat() };
  for (const [name, value] of Object.entries(file)) {
    if (!BATCH_FIELDS.includes(name))
      throw invalid(`${path}: unknown field ${quote(name)}; ${suggest(name, BATCH_FIELDS)}`);
    if (name !== 'commands' && typeof value !== 'string')
      throw invalid(`${path}: ${name} ${quote(value)} must be text`);
  }
  if (!Array.isArray(file.commands) || file.commands.length === 0) throw invalid(`${path} holds no commands`);
  return { ...file, commands: file.commands as unknown[] };
}
