import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { INDEX_TABLES } from '#libs/store/answer-index';
import { DERIVED_TABLES } from '#libs/store/event-log';

/** The log, what is derived from it, the checkpoints, the schemas and the index. Only libs/store writes SQL on them. */
const TABLES = [
  'events',
  'heads',
  'receipts',
  ...DERIVED_TABLES,
  'checkpoints',
  'generation',
  'schemas',
  'schema_changes',
  ...INDEX_TABLES,
];

// SQL is written with upper-case keywords here, which tells it from prose. A table named by a variable could be any.
const STATEMENT = new RegExp(
  `\\b(?:FROM|JOIN|INTO|UPDATE|TRUNCATE|TABLE|VACUUM)\\s+(?:(?:${TABLES.join('|')})\\b|\\$\\{table\\})`,
  'g',
);

/** It is given its table by the library that owns the table. */
const GENERAL_HELPER = join('libs', 'infra', 'database', 'src', 'in-steps.ts');

const statementsIn = (text: string) => text.match(STATEMENT) ?? [];

function statementsUnder(folder: string): [file: string, statement: string][] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.[cm]?tsx?$/.test(name) && !name.endsWith('.spec.ts'))
    .map((name) => join(folder, name))
    .flatMap((file) =>
      statementsIn(readFileSync(file, 'utf8')).map((statement): [string, string] => [file, statement]),
    );
}

test("only the store layer writes SQL on the store's tables", () => {
  const found = ['libs', 'apps'].flatMap(statementsUnder);
  const outside = found.filter(([file]) => !file.startsWith(join('libs', 'store')) && file !== GENERAL_HELPER);
  expect(outside).toEqual([]);
  expect(TABLES.filter((table) => !found.some(([, statement]) => statement.endsWith(table)))).toEqual([]);
});

test.each([
  ['SELECT position FROM heads WHERE tenant = $1', 1],
  ['SELECT * FROM runs r LEFT JOIN\n  checkpoints c USING (tenant)', 1],
  ['INSERT INTO mentions SELECT * FROM facts', 2],
  ['DELETE FROM ${table} WHERE tenant = $1', 1],
  ['UPDATE runs SET state = $1', 0],
  ['it is rebuilt from events', 0],
])('%j has %i such statements', (text, count) => {
  expect(statementsIn(text)).toHaveLength(count);
});
