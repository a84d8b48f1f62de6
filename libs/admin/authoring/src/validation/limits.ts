import { errorAt, positionAt, type Problem } from '#libs/store/schema';

export const MAX_SCHEMA_BYTES = 256 * 1024;

const COUNTS = [
  { pattern: /\bdefinition\b/g, most: 200, what: 'definitions' },
  { pattern: /\b(?:relation|permission)\b/g, most: 2000, what: 'relations and permissions' },
];

/** Counts an extension's declarations by their keywords in a text without comments, so that nothing is parsed. */
export function countProblems(code: string): Problem[] {
  return COUNTS.flatMap(({ pattern, most, what }) => {
    const excess = [...code.matchAll(pattern)][most];
    const message = `an extension may have ${most.toLocaleString('en')} ${what}, and this is one more`;
    return excess ? [errorAt(positionAt(code, excess.index), message)] : [];
  });
}
