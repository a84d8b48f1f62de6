import { hasCode } from '#libs/shared/kernel';
import {
  blocking,
  bundledSchema,
  composeExtension,
  composeWhole,
  errorAt,
  semanticProblems,
  positionAt,
  type Problem,
  type SchemaModel,
  SchemaSyntaxError,
  TOP,
  withoutComments,
} from '#libs/store/schema';
import type { Scratches } from '#libs/read/scratch-spicedb';
import { SpiceDbRefusal } from '#libs/infra/spicedb';
import { countProblems, MAX_SCHEMA_BYTES } from './limits.js';
import { operatorProblems } from './operators.js';
import { syntaxProblem } from './syntax.js';

export const EMPTY_EXTENSION = 'the extension is empty; to remove the one in force, run `hallpass schema reset`';

export interface Validation {
  /** In the order of the text. */
  readonly problems: Problem[];
  /** Of the composed schema. Undefined if any problem is an error. */
  readonly model?: SchemaModel;
}

/** Why SpiceDB refuses a schema; undefined if it accepts it. */
async function objectionTo(text: string, scratches: Scratches): Promise<string | undefined> {
  try {
    await scratches.compile(text);
    return undefined;
  } catch (error) {
    if (error instanceof SpiceDbRefusal) return error.message;
    // The embedded SpiceDB reports a cycle among permissions without a gRPC status, so it arrives as UNAVAILABLE.
    if (hasCode(error, 'UNAVAILABLE') && typeof error.cause === 'string') return error.cause;
    throw error;
  }
}

/** Taking one kind of file for the other would draw hundreds of errors, none of which says so. */
function mistakenKind(code: string, isExtension: boolean): string | undefined {
  const defined = ['tenant', 'log_position', 'projection'].filter((type) =>
    new RegExp(`\\bdefinition\\s+${type}\\b`).test(code),
  );
  if (isExtension && defined.length === 3)
    return 'this is a whole schema, not an extension; give it without --extension';
  if (!isExtension && defined.every((type) => type === 'tenant'))
    return 'this is not a whole schema; if it is an extension, give it with --extension';
  return undefined;
}

async function examine(text: string, isExtension: boolean, scratches: Scratches): Promise<Validation> {
  const failing = (message: string): Validation => ({ problems: [errorAt(TOP, message)] });
  if (Buffer.byteLength(text) > MAX_SCHEMA_BYTES)
    return failing(`the ${isExtension ? 'extension' : 'schema'} is over ${MAX_SCHEMA_BYTES / 1024} KiB; shorten it`);
  // SpiceDB takes one inside a comment, but Postgres cannot store it.
  if (text.includes('\0'))
    return { problems: [errorAt(positionAt(text, text.indexOf('\0')), 'a NUL character; remove it')] };
  const code = withoutComments(text);
  if (code.trim() === '')
    return failing(isExtension ? EMPTY_EXTENSION : 'the schema is empty; start from `hallpass schema show`');
  const mistaken = mistakenKind(code, isExtension);
  if (mistaken) return failing(mistaken);
  // A schema that was written for a bare SpiceDB often relies on its precedence, and must work as an extension.
  const shape = isExtension
    ? [...countProblems(code), ...operatorProblems(code, 'note')]
    : operatorProblems(code, 'warning');
  if (blocking(shape, true).length > 0) return { problems: blocking(shape, true) };
  // SpiceDB reads the author's own file first, so that a syntax error has the author's line and column.
  const ofFile = await objectionTo(text, scratches);
  const syntax = ofFile && syntaxProblem(ofFile);
  if (syntax) return { problems: [syntax] };
  try {
    const composition = isExtension ? composeExtension(text, bundledSchema()) : composeWhole(text);
    const { model } = composition;
    const objection = model.text === text ? ofFile : await objectionTo(model.text, scratches);
    return { model, problems: [...shape, ...semanticProblems(composition, objection)] };
  } catch (error) {
    if (error instanceof SchemaSyntaxError) return { problems: [errorAt(error.position, error.reason)] };
    throw error;
  }
}

function concluded({ model, problems }: Validation): Validation {
  problems.sort((a, b) => a.line - b.line || a.column - b.column);
  return { problems, model: blocking(problems, true).length > 0 ? undefined : model };
}

/** Finds every problem of a whole schema that does not depend on a tenant's data. */
export async function validateSchema(text: string, scratches: Scratches): Promise<Validation> {
  return concluded(await examine(text, false, scratches));
}

/** The same for an extension of this release's bundled schema. */
export async function validateExtension(text: string, scratches: Scratches): Promise<Validation> {
  return concluded(await examine(text, true, scratches));
}
