import { policy } from '#libs/policy/bundled';
import { isRecord, quote, splitRef } from '#libs/shared/kernel';
import { plural, printable } from './output.js';

const SHOWN = 3;

/** The things that a command would make whose id begins with their own type, such as `user:user:zed`. */
function doubledIn(command: unknown): string[] {
  if (!isRecord(command)) return [];
  return Object.entries(policy.commands.get(String(command.type))?.fields ?? {}).flatMap(([name, field]) => {
    const value = command[name];
    const made = typeof value === 'string' && !field.mustExist ? field.names?.(value) : undefined;
    const { type, id } = splitRef(made ?? '');
    return made && id.startsWith(`${type}:`) ? [made] : [];
  });
}

/** Any text is a valid id, so such commands are sent all the same. More often a `type:id` stands where an id belongs. */
function doubledIdWarnings(batches: Iterable<readonly unknown[]>): string[] {
  const doubled = new Set<string>();
  for (const commands of batches) for (const made of commands.flatMap(doubledIn)) doubled.add(made);
  const warnings = [...doubled].slice(0, SHOWN).map((made) => {
    const { id } = splitRef(made);
    return `warning: this makes ${quote(made)}, whose id is ${quote(id)}; for ${quote(id)}, give the id ${quote(splitRef(id).id)}`;
  });
  return doubled.size > SHOWN
    ? [...warnings, `warning: and ${plural(doubled.size - SHOWN, 'more id')} like that`]
    : warnings;
}

export function warnOfDoubledIds(batches: Iterable<readonly unknown[]>): void {
  for (const warning of doubledIdWarnings(batches)) console.error(printable(warning));
}
