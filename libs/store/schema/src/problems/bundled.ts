import { refused } from '#libs/shared/kernel';
import { composeWhole } from '../compose/whole.js';
import { SchemaSyntaxError } from '../position.js';
import { semanticProblems } from './semantics.js';
import { blocking, errorAt, formatProblem, type Problem } from './problem.js';

function problemsOf(text: string): Problem[] {
  try {
    return semanticProblems(composeWhole(text));
  } catch (error) {
    if (error instanceof SchemaSyntaxError)
      return [errorAt(error.position, 'a syntax error, here or before; see `hallpass schema validate`')];
    throw error;
  }
}

/**
 * A start adopts the bundled file, which an author may have edited in place, and SpiceDB would take a misspelt
 * exclusion as excluding nobody. Throws if the file has errors, and otherwise gives its warnings.
 */
export function validateBundled(file: string, text: string): string[] {
  const problems = problemsOf(text);
  const errors = blocking(problems, true).map((problem) => formatProblem(file, problem));
  if (errors.length > 0)
    throw refused([...errors, 'The schema has errors, so it was not put in force; mend them.'].join('\n'));
  return problems.map((problem) => formatProblem(file, problem));
}
