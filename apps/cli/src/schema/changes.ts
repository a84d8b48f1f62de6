import { diffArrays } from 'diff';
import type { DefinitionChange } from '#libs/infra/contract';

/** How many unchanged words are shown on each side of a change. */
const CONTEXT = 3;

/** Names, arrows, operators and parentheses, each with the space before it. */
const wordsOf = (declaration: string): string[] => declaration.match(/ ?(?:[\w/#:*.]+(?:->\w+)?|\S)/g) ?? [];

/** What changed inside a declaration, marked as `git diff --word-diff` marks it, with long unchanged parts left out. */
export function markChanges(before: string, after: string): string {
  const parts = diffArrays(wordsOf(before), wordsOf(after), { comparator: (a, b) => a.trim() === b.trim() });
  const marked = parts.map(({ value, added, removed }, index) => {
    const text = value.join('');
    if (added || removed) return text.replace(/^( ?)(.*)$/, added ? '$1{+$2+}' : '$1[-$2-]');
    const head = index === 0 ? [] : value.slice(0, CONTEXT);
    const tail = index === parts.length - 1 ? [] : value.slice(-CONTEXT);
    return value.length > head.length + tail.length + 1 ? [...head, ' …', ...tail].join('') : text;
  });
  return marked.join('').trim();
}

/** Changed declarations under their types, marked as a text diff marks them. A `~` line picks out the difference. */
export function describeDefinitions(changes: readonly DefinitionChange[]): string[] {
  return changes.flatMap(({ type, name, before, after }, index) => {
    if (name === '') return [after ? `+ ${after}` : `- ${before}`];
    return [
      ...(changes[index - 1]?.type === type ? [] : [`  definition ${type}`]),
      ...(before ? [`-   ${before}`] : []),
      ...(after ? [`+   ${after}`] : []),
      ...(before && after ? [`~   ${markChanges(before, after)}`] : []),
    ];
  });
}
