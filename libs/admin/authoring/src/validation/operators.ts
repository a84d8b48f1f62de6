import { errorAt, positionAt, type Problem } from '#libs/store/schema';

const MAX_NESTING = 32;
const MAX_OPERATORS = 500;

/**
 * Reads the operators off a text without comments, because a parsed expression has forgotten its parentheses.
 * It also stops, with an error, what is too deep to hand to a parser.
 */
export function operatorProblems(code: string, ifMixed: Problem['severity']): Problem[] {
  const problems: Problem[] = [];
  /** For each open parenthesis, the operator used directly inside it. */
  let levels: (string | undefined)[] = [undefined];
  let operators = 0;
  let warned = false;
  let [line, scanned] = [1, 0];
  for (const { 0: token, index } of code.matchAll(/->|[-+&()=]/g)) {
    if (token === '=') [levels, operators, warned] = [[undefined], 0, false];
    else if (token === '(') levels.push(undefined);
    else if (token === ')' && levels.length > 1) levels.pop();
    else if (token !== '->' && token !== ')') {
      operators++;
      const first = (levels[levels.length - 1] ??= token);
      if (first !== token && !warned) {
        warned = true;
        const { line: lines, column } = positionAt(code.slice(scanned, index), index - scanned);
        [line, scanned] = [line + lines - 1, index - column + 1];
        const message = `${first} and ${token} are mixed without parentheses; add them (+ binds first, then &, then -)`;
        problems.push({ line, column, severity: ifMixed, message });
      }
    }
    if (levels.length > MAX_NESTING + 1 || operators > MAX_OPERATORS) {
      const limit = `${MAX_OPERATORS} operators and ${MAX_NESTING} levels of parentheses`;
      return [errorAt(positionAt(code, index), `a permission may have ${limit}; split it into is_ helpers`)];
    }
  }
  return problems;
}
