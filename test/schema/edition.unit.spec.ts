import { readFileSync } from 'node:fs';
import { BUNDLED_EDITION, bundledSchema, hashOfSchema, LATER_PERMISSIONS, SchemaModel } from '#libs/store/schema';

const FIRST = readFileSync('test/schema/fixtures/schema-1.0.0.zed', 'utf8');

/** The hash of spicedb/schema.zed in each edition, from the first on. Never change one that has been released. */
const EDITIONS = [
  '66edb6d18b0a58f7754b5baa6531ef921b55262c4f3e66158adb2315933e038c',
  'f1df6fb1ebe9f8290c3fa9b3a390fa9565bf7d43fd1e0aed5f74a08bd720ed0c',
];

test('a changed spicedb/schema.zed is a new edition: add its hash here, and raise BUNDLED_EDITION', () => {
  expect(hashOfSchema(bundledSchema())).toBe(EDITIONS.at(-1));
  expect(BUNDLED_EDITION).toBe(EDITIONS.length);
});

test('the schema of release 1.0.0 is kept as it was', () => {
  expect(hashOfSchema(FIRST)).toBe(EDITIONS[0]);
});

test('LATER_PERMISSIONS lists what callers can ask now and could not under 1.0.0', () => {
  const [first, now] = [FIRST, bundledSchema()].map((text) =>
    [...new SchemaModel(text).definitions.values()].flatMap(({ name, api }) =>
      [...api.keys()].map((it) => `${name}#${it}`),
    ),
  );
  expect(LATER_PERMISSIONS.toSorted()).toEqual(now!.filter((node) => !first!.includes(node)).sort());
});
