import { readFileSync } from 'node:fs';

const INTERFACE = /^(?:\/\*\*(?:(?!\*\/)[^])*\*\/\n)?export interface (\w+) \{[^]*?^\}/gm;

/**
 * The message types that the client names as `Api.<name>`, and those that they hold. The client gets a copy, because it
 * must import nothing of the server.
 */
export function clientMessages(generated: readonly string[]): string {
  const declared = new Map([...generated.join('\n').matchAll(INTERFACE)].map(([text, name]) => [name, text]));
  const client = readFileSync('libs/sdk/client/src/client.cts', 'utf8');
  const needed = new Set([...client.matchAll(/\bApi\.(\w+)/g)].map(([, name]) => name));
  for (const name of needed) {
    for (const [, held] of declared.get(name)?.matchAll(/^ +\w+\??: (\w+)/gm) ?? [])
      if (declared.has(held)) needed.add(held);
  }
  const texts = [...declared].filter(([name]) => needed.has(name)).map(([, text]) => text);
  return ['// Generated from the .proto files by `npm run generate`. Do not edit.', ...texts].join('\n\n');
}
