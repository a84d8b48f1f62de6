import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '#libs/shared/kernel';

export const BUNDLED_SCHEMA_FILE = packageFile('spicedb', 'schema.zed');

/**
 * Orders the releases' bundled schemas, so that a restarted process of an older release leaves a newer one in force.
 * Raise it in each release that changes spicedb/schema.zed; test/schema/edition.unit.spec.ts fails until then.
 */
export const BUNDLED_EDITION = 2;

/** The edition of release 1.0.0, in which no command could fill an author's own relation. */
export const FIRST_EDITION = 1;

/**
 * The bundled permissions that callers can ask about and release 1.0.0 lacked. A scenario that was written then cannot
 * have listed who holds them.
 */
export const LATER_PERMISSIONS: readonly string[] = ['tenant#manage_tutorial_groups'];

export function bundledSchema(): string {
  return readFileSync(BUNDLED_SCHEMA_FILE, 'utf8');
}

export const hashOfSchema = (text: string): string => hash('sha256', text);
