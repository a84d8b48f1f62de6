// These work on comments before any id is put in, so that no id is ever taken for a word.

type Conjunction = 'and' | 'or';

function list(items: readonly string[], conjunction: Conjunction): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}

/** How many words all phrases start with, leaving each at least one. */
function sharedStart(phrases: readonly (readonly string[])[]): number {
  const [first = []] = phrases;
  return Math.max(
    0,
    first.findIndex((word, index) => phrases.some((it) => it[index] !== word || it.length === index + 1)),
  );
}

/** "an owner of the course" and "a coach of the course" make "an owner or a coach of the course". */
export function together(phrases: readonly string[], conjunction: Conjunction = 'or'): string {
  const unique = [...new Set(phrases)];
  if (unique.length < 2) return unique.join('');
  const words = unique.map((it) => it.split(' '));
  const start = sharedStart(words);
  const end = sharedStart(words.map((it) => it.slice(start).reverse()));
  const middles = words.map((it) => it.slice(start, it.length - end).join(' '));
  const [first = []] = words;
  return [...first.slice(0, start), list(middles, conjunction), ...first.slice(first.length - end)].join(' ');
}

const COPULA = /^(.*?\b(?:is|are) )/;

export function negated(statement: string): string {
  return COPULA.test(statement) ? statement.replace(COPULA, '$1not ') : `it is not the case that ${statement}`;
}

/** "the course is in review, not published or finished". */
export function insteadOf(actual: string, needed: readonly string[]): string {
  const start = COPULA.exec(actual)?.[1];
  return start && needed.every((it) => it.startsWith(start))
    ? `${actual}, not ${together(needed.map((it) => it.slice(start.length)))}`
    : `${actual}, and ${negated(together(needed))}`;
}
