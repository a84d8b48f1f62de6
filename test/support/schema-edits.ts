// Edits of the bundled schema that depend on its names only, not on its comments, layout or expressions.
import { readFileSync } from 'node:fs';

export const BUNDLED = readFileSync('spicedb/schema.zed', 'utf8');

/** Replaces the first match inside one definition; throws if there is none. */
export function edit(text: string, type: string, pattern: RegExp, replacement: string): string {
  const body = new RegExp(`^definition ${type} \\{[^]*?^\\}`, 'm').exec(text)?.[0] ?? '';
  if (!pattern.test(body)) throw new Error(`definition ${type} has no ${pattern}`);
  return text.replace(body, () => body.replace(pattern, replacement));
}

/** Adds a line at the end of a definition. */
export const adding = (text: string, type: string, line: string) => edit(text, type, /^\}/m, `\t${line}\n}`);

/** Gives a permission a new expression, in which `OLD` stands for what it was. */
export function redefining(text: string, type: string, permission: string, expression: string): string {
  const old = `is_former_${permission}`;
  const renamed = edit(text, type, new RegExp(`permission ${permission} =`), `permission ${old} =`);
  return adding(renamed, type, `permission ${permission} = ${expression.replace('OLD', old)}`);
}

export const COACHES_VIEW_REVIEW = redefining(
  BUNDLED,
  'course',
  'view',
  'OLD + ((is_coach & review) - tenant->deactivated)',
);

/** Where the last occurrence of some text begins. */
export function positionOf(text: string, part: string): { line: number; column: number } {
  if (!text.includes(part)) throw new Error(`the text has no ${part}`);
  const lines = text.slice(0, text.lastIndexOf(part)).split('\n');
  return { line: lines.length, column: lines.at(-1)!.length + 1 };
}
