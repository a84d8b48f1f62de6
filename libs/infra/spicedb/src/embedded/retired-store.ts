import { decodeRevision } from '../revisions.js';
import type { EmbeddedConnection } from './embedded-connection.js';

const GRACE_MS = 3000;
/** Steady lookups at one old revision would otherwise keep it for good. */
const LONGEST_LIFE_MS = 60_000;

/** A store that has been replaced. It stays for those who are reading one of its revisions, page after page. */
export class RetiredStore {
  private readonly since = performance.now();
  private readonly timer: NodeJS.Timeout;

  constructor(
    readonly store: EmbeddedConnection,
    private readonly datastore: string,
    graceMs = GRACE_MS,
  ) {
    this.timer = setTimeout(
      () => (store.hasStreamedWithin(graceMs) ? this.timer.refresh() : void store.close()),
      graceMs,
    ).unref();
  }

  serves(revision: string | undefined): boolean {
    if (!revision || !this.store.connected || performance.now() - this.since > LONGEST_LIFE_MS) return false;
    return decodeRevision(revision)?.datastore === this.datastore;
  }

  close(): Promise<void> {
    clearTimeout(this.timer);
    return this.store.close();
  }
}
