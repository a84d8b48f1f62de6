import { distance } from 'fastest-levenshtein';

const LONGEST_NAME = 64;

/** The way out of a misspelt name: all the valid names if they are few, else the nearest. */
export function suggest(wrong: string, valid: Iterable<string>): string {
  const typed = wrong.slice(0, LONGEST_NAME).toLowerCase();
  const ranked = [...valid]
    .map((name) => ({ name, distance: distance(typed, name.toLowerCase()) }))
    .sort((a, b) => a.distance - b.distance)
    .map(({ name }) => name);
  if (ranked.length === 0) return 'there are none';
  return ranked.length <= 4 ? `valid: ${ranked.join(', ')}` : `nearest valid: ${ranked.slice(0, 3).join(', ')}`;
}
