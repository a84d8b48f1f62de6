const IMPORT_PREFIX = 'roster:';

/** The `source` of the events that the imports of one roster record. */
export function importSource(name: string): string {
  return IMPORT_PREFIX + name;
}

export function isImportSource(source: string | null | undefined): boolean {
  return source?.startsWith(IMPORT_PREFIX) ?? false;
}
