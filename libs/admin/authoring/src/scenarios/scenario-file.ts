import {
  type HallpassError,
  HTTP_STATUS,
  invalid,
  isRecord,
  located,
  quote,
  readTextFile,
  unversioned,
  suggest,
  parseYaml,
  type YamlDocument,
  type YamlPath,
} from '#libs/shared/kernel';

const MAX_FILE_BYTES = 2 ** 20;

interface Located {
  readonly line: number;
}

/** What one subject is to hold. */
export interface ExpectedPermissions extends Located {
  readonly subject: string;
  /** As `view`, or with its warnings as `view (expired)`. */
  readonly permissions: readonly string[];
}

export interface Expectation extends Located {
  readonly resource: string;
  readonly holdings: readonly ExpectedPermissions[];
}

export interface Step extends Located {
  readonly name?: string;
  readonly actor?: string;
  readonly given: readonly (Located & { readonly command: unknown })[];
  /** The code with which the commands must be refused. */
  readonly refused?: HallpassError['code'];
  /** The permissions that the step is about; undefined for all. */
  readonly only?: readonly string[];
  readonly expect: readonly Expectation[];
}

export interface Scenario extends Located {
  readonly file: string;
  readonly name: string;
  readonly steps: readonly Step[];
}

/** A value in a file, which knows where it stands. */
class YamlNode implements Located {
  constructor(
    private readonly file: string,
    private readonly document: YamlDocument,
    private readonly path: YamlPath,
    readonly raw: unknown,
  ) {}

  get line(): number {
    return this.document.lineOf(this.path);
  }

  get absent(): boolean {
    return this.raw === undefined || this.raw === null;
  }

  wrong(message: string): unknown {
    return located(`${this.file}:${this.line}`, invalid(message));
  }

  text(what: string): string {
    if (typeof this.raw === 'string' && this.raw.trim() !== '') return this.raw.trim();
    throw this.wrong(this.absent ? `${what} is missing` : `${what} ${quote(this.raw)} must be text`);
  }

  optionalText(what: string): string | undefined {
    return this.raw === undefined ? undefined : this.text(what);
  }

  list(what: string): YamlNode[] {
    if (this.absent) return [];
    if (!Array.isArray(this.raw)) throw this.wrong(`${what} must be a list, such as [a, b]`);
    return this.raw.map((item, index) => this.child(index, item));
  }

  entries(what: string): [string, YamlNode][] {
    if (this.absent) return [];
    if (!isRecord(this.raw)) throw this.wrong(`${what} must be a map of "key: value" lines`);
    return Object.entries(this.raw).map(([key, item]) => [key, this.child(key, item)]);
  }

  fields<K extends string>(what: string, names: readonly K[]): Record<K, YamlNode> {
    const fields = new Map(this.entries(what));
    for (const [name, value] of fields) {
      if (!names.includes(name as K)) throw value.wrong(`unknown field ${quote(name)}; ${suggest(name, names)}`);
    }
    const all = names.map((name) => [name, fields.get(name) ?? this.child(name, undefined)]);
    return Object.fromEntries(all) as Record<K, YamlNode>;
  }

  private child(step: string | number, raw: unknown): YamlNode {
    return new YamlNode(this.file, this.document, [...this.path, step], raw);
  }
}

const permissionsIn = (value: YamlNode, what: string): string[] =>
  value.list(what).map((it) => it.text('a permission'));

function readOnly(value: YamlNode): string[] | undefined {
  if (value.raw === undefined) return undefined;
  const only = permissionsIn(value, 'only');
  if (only.length === 0) throw value.wrong('only names no permission; leave it out to test them all');
  return only;
}

function readExpectation([resource, value]: [string, YamlNode]): Expectation {
  const holdings = value.entries(`what is held on ${resource}`).map(([subject, held]) => ({
    subject,
    line: held.line,
    permissions: permissionsIn(held, `the permissions of ${subject}`),
  }));
  return { resource, line: value.line, holdings };
}

function readStep(value: YamlNode, only: readonly string[] | undefined): Step {
  const fields = value.fields('a step', ['name', 'actor', 'given', 'refused', 'only', 'expect']);
  const given = fields.given.list('given').map(({ line, raw }) => ({ line, command: raw }));
  const expect = fields.expect.entries('expect').map(readExpectation);
  const [actor, refused] = [fields.actor.optionalText('actor'), fields.refused.optionalText('refused')];
  if (refused !== undefined && !Object.hasOwn(HTTP_STATUS, refused))
    throw fields.refused.wrong(`refused ${quote(refused)} is unknown; ${suggest(refused, Object.keys(HTTP_STATUS))}`);
  if (given.length === 0 && (actor ?? refused)) throw value.wrong('actor and refused need commands in given');
  if (given.length + expect.length === 0) throw value.wrong('a step needs given, expect or both');
  return {
    line: value.line,
    name: fields.name.optionalText('name'),
    actor,
    given,
    refused: refused as Step['refused'],
    only: readOnly(fields.only) ?? only,
    expect,
  };
}

export function parseScenarios(text: string, file: string): Scenario[] {
  const documents = parseYaml(text, file).filter(({ value }) => value !== null);
  if (documents.length === 0) throw invalid(`${file} holds no scenario; begin with "scenario: <its name>"`);
  return documents.map((document) => {
    const value = new YamlNode(file, document, [], unversioned(file, document.value));
    const fields = value.fields('a scenario', ['scenario', 'only', 'steps']);
    const name = fields.scenario.text('scenario, its name,');
    const only = readOnly(fields.only);
    const steps = fields.steps.list('steps').map((step) => readStep(step, only));
    if (!steps.some(({ expect, actor, refused }) => expect.length > 0 || actor || refused))
      throw value.wrong('the scenario tests nothing; give a step expect, actor or refused');
    return { file, line: value.line, name, steps };
  });
}

export async function readScenarios(file: string): Promise<Scenario[]> {
  return parseScenarios(await readTextFile(file, MAX_FILE_BYTES), file);
}
