import { createHash } from 'node:crypto';
import { packageVersion } from '#libs/shared/kernel';
import { FORMAT, FORMAT_VERSION, type Kind, SHAPES } from './records.js';

/** Makes a backup's text, and keeps its checksum. */
export class BackupWriter {
  private readonly checksum = createHash('sha256');

  header(tenant?: string): string {
    const time = new Date().toISOString();
    return this.lines('header', [{ format: FORMAT, version: FORMAT_VERSION, release: packageVersion(), time, tenant }]);
  }

  /** Only the format's own fields are written, so a new column never changes the format unnoticed. */
  lines(kind: Kind, bodies: readonly object[]): string {
    const names = Object.keys(SHAPES[kind]);
    const pick = (body: object): object =>
      Object.fromEntries(names.map((name): [string, unknown] => [name, Reflect.get(body, name) ?? undefined]));
    const text = bodies.map((body) => `${JSON.stringify({ [kind]: pick(body) })}\n`).join('');
    this.checksum.update(text);
    return text;
  }

  end(): string {
    return this.lines('end', [{ sha256: this.checksum.copy().digest('hex') }]);
  }
}
