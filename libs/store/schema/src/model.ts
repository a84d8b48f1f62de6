import { createRequire } from 'node:module';
import type * as Parser from '@authzed/spicedb-parser-js';
import { HallpassError } from '#libs/shared/kernel';

// The parser's ES module build does not load under Node.
const { parse } = createRequire(import.meta.url)('@authzed/spicedb-parser-js') as typeof Parser;

export type Expression = Parser.ParsedExpression;
export type AllowedSubject = Parser.TypeRef;

/** A place in the schema's text, counted from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

interface Declared extends Position {
  readonly name: string;
  /** The text of the doc comment just above, if there is one. */
  readonly comment?: string;
}

export class SchemaSyntaxError extends HallpassError {
  constructor(
    readonly position: Position,
    readonly reason: string,
  ) {
    super('INVALID_ARGUMENT', `line ${position.line}, column ${position.column}: ${reason}`);
  }
}

export interface Relation extends Declared {
  readonly subjects: readonly AllowedSubject[];
}

export interface Permission extends Declared {
  readonly expression: Expression;
}

/** A warning that an allowed check carries while a helper permission holds. */
export interface Warning {
  readonly warning: string;
  readonly permission: string;
}

export interface Definition extends Declared {
  readonly relations: ReadonlyMap<string, Relation>;
  readonly permissions: ReadonlyMap<string, Permission>;
  /** The permissions that callers may ask about, in the schema's order, each with its warnings. */
  readonly api: ReadonlyMap<string, readonly Warning[]>;
}

export const SUBJECT_TYPES = ['user', 'guest', 'system_admin'] as const;

const HELPER = /^(is|may|warn)_/;

/** The text with its comments made blank, so that every position stays. */
export function withoutComments(text: string): string {
  return text.replace(/\/\/[^\n]*|\/\*[^]*?(?:\*\/|$)/g, (comment) => comment.replace(/[^\n]/g, ' '));
}

function commentBefore(text: string, offset: number): string | undefined {
  const before = text.slice(0, offset).trimEnd();
  const start = before.endsWith('*/') ? before.lastIndexOf('/*') : -1;
  if (start < 0 || !before.startsWith('/**', start)) return undefined;
  return before
    .slice(start + 3, -2)
    .replace(/\s*\n\s*\*?\s*/g, ' ')
    .trim();
}

function toDefinition(text: string, parsed: Parser.ParsedObjectDefinition): Definition {
  const declared = ({ name, range }: { name: string; range: Parser.TextRange }): Declared => {
    const { offset, line, column } = range.startIndex;
    return { name, comment: commentBefore(text, offset), line, column };
  };
  const names = parsed.permissions.map(({ name }) => name);
  const warningsOn = (name: string): Warning[] =>
    names
      .filter((it) => it.startsWith('warn_') && it.endsWith(`_on_${name}`))
      .map((it) => ({ warning: it.slice('warn_'.length, -`_on_${name}`.length), permission: it }));
  return {
    ...declared(parsed),
    relations: new Map(parsed.relations.map((it) => [it.name, { ...declared(it), subjects: it.allowedTypes.types }])),
    permissions: new Map(parsed.permissions.map((it) => [it.name, { ...declared(it), expression: it.expr }])),
    api: new Map(names.filter((name) => !HELPER.test(name)).map((name) => [name, warningsOn(name)])),
  };
}

/** A schema's names, shapes and comments. It evaluates nothing. */
export class SchemaModel {
  readonly definitions: ReadonlyMap<string, Definition>;
  /** The types that have a permission to ask about. */
  readonly resourceTypes: readonly string[];

  constructor(readonly text: string) {
    // The parser takes comments in fewer places than SpiceDB does.
    const { schema, error } = parse(withoutComments(text));
    if (!schema)
      throw new SchemaSyntaxError(error?.index ?? { line: 1, column: 1 }, `expected ${error?.expected.join(', ')}`);
    const objects = schema.definitions.map((it) => {
      if (it.kind === 'objectDef') return it;
      throw new SchemaSyntaxError(
        it.range.startIndex,
        'Hallpass takes only definitions: no caveat, partial, import or use',
      );
    });
    this.definitions = new Map(objects.map((it) => [it.name, toDefinition(text, it)]));
    this.resourceTypes = [...this.definitions.values()].filter(({ api }) => api.size > 0).map(({ name }) => name);
  }
}
