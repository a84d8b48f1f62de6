import type * as Parser from '@authzed/spicedb-parser-js';
import { LRUCache } from 'lru-cache';
import { type ParsedSchema, parseSchema } from './parse.js';
import type { Position } from './position.js';

export type Expression = Parser.ParsedExpression;
export type AllowedSubject = Parser.TypeRef;

/** Offsets into the schema's text. */
export interface Offsets {
  /** Of the doc comment, or else of the keyword. */
  readonly start: number;
  readonly name: number;
  /** Just after the `{` of a definition; of the first token after the `:` or `=` of a relation or permission. */
  readonly body: number;
  readonly end: number;
}

export interface Declared extends Position {
  readonly name: string;
  /** The text of the doc comment just above, if there is one. */
  readonly comment?: string;
  readonly offsets: Offsets;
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

const BODY_OPENERS = { objectDef: '{', relation: ':', permission: '=' };

type Declaration = Parser.ParsedObjectDefinition | Parser.ParsedRelation | Parser.ParsedPermission;

function toDeclared(schema: ParsedSchema, { kind, name, range }: Declaration): Declared {
  const { offset, line, column } = range.startIndex;
  const [keyword, named] = schema.tokensFrom(offset);
  let [body, opened] = [offset, false];
  for (const token of schema.tokensFrom(offset)) {
    body = opened ? token.start : token.end;
    if (opened) break;
    opened = token.text === BODY_OPENERS[kind];
    if (opened && kind === 'objectDef') break;
  }
  const start = keyword?.comment?.start ?? offset;
  const offsets = { start, name: named?.start ?? offset, body, end: range.endIndex.offset };
  return { name, comment: keyword?.comment?.text, line, column, offsets };
}

function toDefinition(schema: ParsedSchema, parsed: Parser.ParsedObjectDefinition): Definition {
  const declared = (declaration: Declaration): Declared => toDeclared(schema, declaration);
  const names = parsed.permissions.map(({ name }) => name);
  const warnings = names.filter((it) => it.startsWith('warn_'));
  const warningsOn = (name: string): Warning[] =>
    warnings
      .filter((it) => it.endsWith(`_on_${name}`))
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
    const schema = parseSchema(text);
    this.definitions = new Map(schema.definitions.map((it) => [it.name, toDefinition(schema, it)]));
    this.resourceTypes = [...this.definitions.values()].filter(({ api }) => api.size > 0).map(({ name }) => name);
  }
}

const models = new LRUCache<string, SchemaModel>({ max: 4, memoMethod: (text) => new SchemaModel(text) });

/** The model of a text, parsed anew only if it is not one of the last few. A start or an apply needs each several times. */
export const modelOf = (text: string): SchemaModel => models.memo(text);

/** The relation or permission of that name. */
export function memberOf(definition: Definition | undefined, name: string): Relation | Permission | undefined {
  return definition?.relations.get(name) ?? definition?.permissions.get(name);
}

export const hasStatusComment = ({ comment = '' }: Relation): boolean => /^status:/i.test(comment);

/** A flag admits `user:*`. A status is a flag whose doc comment begins `status:`. */
export function kindOfRelation(relation: Relation): 'relation' | 'flag' | 'status' {
  if (!relation.subjects.some(({ path, wildcard }) => wildcard && path === 'user')) return 'relation';
  return hasStatusComment(relation) ? 'status' : 'flag';
}
