// The names that callers depend on and that `buf breaking` cannot see.
import { readdirSync, readFileSync } from 'node:fs';
import { topicsOf } from '#libs/infra/kafka';
import { policy } from '#libs/policy/bundled';
import type { Fields } from '#libs/policy/domain';
import { bundledSchema, SchemaModel } from '#libs/store/schema';
import { SETTINGS } from '#libs/shared/settings';

/** CI holds the generated references to the code. */
const reference = (name: string): string => readFileSync(`docs/reference/${name}.md`, 'utf8');

/** A name, and the name with each of its parts: the smallest things that could be taken away. */
const withParts = (name: string, parts: readonly string[]): string[] => [
  name,
  ...parts.map((part) => `${name} ${part}`),
];

const withFields = (name: string, fields: Fields): string[] =>
  withParts(
    name,
    Object.entries(fields).flatMap(([field, it]) => withParts(field, it.choices ?? it.referenceTypes ?? [])),
  );

function commandLine(): string[] {
  const [, ...sections] = reference('cli').split('\n## ');
  return sections.flatMap((section) => {
    const cells = section.match(/^\| `-[^`]*`/gm) ?? [];
    return withParts(`cli ${section.split('\n')[0]}`, cells.join().match(/(?<=[` ])--?[a-z][a-z-]*/g) ?? []);
  });
}

/** Read from the source, since no one process has them all. */
function metrics(): string[] {
  return readdirSync('libs', { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => [...readFileSync(`libs/${file}`, 'utf8').matchAll(/\bmetrics\.\w+\(\s*'(\w+)'/g)])
    .map(([, name]) => `metric hallpass_${name}`);
}

export function publicNames(): string[] {
  const { definitions } = new SchemaModel(bundledSchema());
  return [
    ...[...reference('calls').matchAll(/^\| `(\w+\.\w+)`[^|]*\| `([^`]+)`/gm)].map(
      ([, rpc, path]) => `route ${path} ${rpc}`,
    ),
    ...[...policy.commands].flatMap(([name, { fields }]) => withFields(`command ${name}`, fields)),
    ...[...policy.commands].map(([name, { event }]) => `command ${name} records ${event}`),
    ...[...policy.facts].flatMap(([name, { fields }]) => withFields(`fact ${name}`, fields)),
    ...[...policy.events].map(([name, fact]) => `event ${name} of ${fact.name}`),
    ...[...definitions].flatMap(([type, { api }]) => [...api.keys()].map((name) => `permission ${type} ${name}`)),
    ...SETTINGS.map(({ variable }) => `setting ${variable}`),
    ...Object.values(topicsOf('hallpass')).map(({ name }) => `topic ${name}`),
    ...commandLine(),
    ...metrics(),
  ].sort();
}
