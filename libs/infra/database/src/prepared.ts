/** A plan that was kept from when a table was small may scan it, which one row can afford and a large batch cannot. */
const MOST_CHARACTERS = 4000;

const names = new Map<string, string>();

/** Marks SQL that is run so often that a server should plan it only once per connection. */
export function prepared(text: string): string {
  if (!names.has(text)) names.set(text, `hallpass_${names.size}`);
  return text;
}

/** The name to run a statement under, or undefined to have it planned anew. */
export function statementNameOf(text: string, values: readonly unknown[] = []): string | undefined {
  return values.some((value) => typeof value === 'string' && value.length > MOST_CHARACTERS)
    ? undefined
    : names.get(text);
}
