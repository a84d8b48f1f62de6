import { invalid } from '#libs/shared/kernel';
import type { Findings } from '../findings.js';
import type { Mode } from '../roster.js';
import { fold } from './header.js';
import type { PackedFile } from './package.js';
import { readTable } from './table.js';

const MODES: readonly Mode[] = ['bulk', 'delta', 'absent'];

export interface Manifest {
  readonly version?: string;
  /** By lower-case table name. */
  readonly modes: ReadonlyMap<string, Mode>;
}

export async function readManifest(
  file: PackedFile | undefined,
  findings: Findings,
  encoding?: string,
): Promise<Manifest> {
  const modes = new Map<string, Mode>();
  let version: string | undefined;
  if (!file) {
    findings.warnings.add('manifest.csv', undefined, 'missing, so the rows tell whether a file is bulk or delta');
    return { modes };
  }
  await readTable(file, { required: ['propertyName', 'value'] }, encoding, (row) => {
    const at = `${file.name}, line ${row.line}`;
    const property = fold(row.get('propertyName'));
    if (property === 'onerosterversion') {
      version = /^v?(1[.,p][012]|1$)/i.exec(row.get('value'))?.[1]?.replace(/[,p]/i, '.');
      if (!version) throw invalid(`${at}: only OneRoster 1.0, 1.1 and 1.2 can be read; export one of those`);
    } else if (property.startsWith('file')) {
      const table = property.slice('file'.length);
      const mode = MODES.find((it) => it === (fold(row.get('value')) || 'absent'));
      if (!mode) throw invalid(`${at}: value must be bulk, delta or absent`);
      if ((modes.get(table) ?? mode) !== mode) throw invalid(`${at}: contradicts an earlier line; remove one`);
      modes.set(table, mode);
    }
  });
  return { version, modes };
}
