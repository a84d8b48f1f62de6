/** The first key after all that begin with a prefix. The prefix must end in a separator, such as a colon or a tab. */
export function endOfPrefix(prefix: string): string {
  return prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1);
}

/**
 * Ends a query for the first rows of a range of keys. Without statistics the planner takes any range for a few rows,
 * and would read and sort all of it. A limit that it cannot see makes it walk the index.
 */
export const firstByKey = (limit: string | number): string => `ORDER BY key LIMIT (SELECT ${limit}::integer)`;
