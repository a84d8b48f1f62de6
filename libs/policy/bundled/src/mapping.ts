/**
 * The mapping turns facts into relationships. Whenever it gives other relationships for a fact that a release could
 * store, add a version here with the relations that differ, as `type#relation`. An installation then rewrites those
 * relations from its log. test/formats/mapping holds each version's output, and its test fails if this is forgotten.
 */
export const MAPPING_CHANGES: readonly { readonly version: number; readonly relations: readonly string[] }[] = [
  {
    version: 2,
    relations: [
      'tenant#guest',
      'tenant#tutorials_admin',
      'curriculum#tenant',
      'group#tenant',
      'tag#tenant',
      'teacher_role#tenant',
      'team#tenant',
    ],
  },
];

export const MAPPING_VERSION = MAPPING_CHANGES.at(-1)?.version ?? 1;

/** The relations whose relationships differ between a version of the mapping and this release's. */
export function relationsChangedSince(version: number): Set<string> {
  return new Set(MAPPING_CHANGES.flatMap((change) => (change.version > version ? change.relations : [])));
}
