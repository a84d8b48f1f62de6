import { Injectable } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { entry, within } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { type Demand, noteDemand, type PermissionName } from '#libs/store/answer-index';
import { nodeOf } from '#libs/store/schema';
import { type CacheEpoch, CacheEpochs } from '../cache/cache-epochs.js';
import type { Question } from '../question.js';
import { positionOf, type Snapshot } from '../snapshot.js';
import { definitionOf } from './definitions.js';
import { usesIndex } from './index-reader.js';

/** A permission is indexed once it has cost one process this many calls to SpiceDB. One stray check builds nothing. */
const WANTED_AFTER = 200;
/** A lookup counts as one more call for each so many matches. */
const MATCHES_PER_CALL = 2;
/** How often a permission that is still asked about is noted again, so that it stays in the index. */
const NOTE_AGAIN_MS = 3_600_000;
/** A read waits this long for its note, so that `hallpass index wait` knows of all that was answered before it. */
const PATIENCE_MS = 200;
const MAX_WAITING = 1000;

interface Tally {
  calls: number;
  /** When the permission's holders were last noted. Undefined if never, or if that failed. */
  notedAt?: number;
}

const isRecent = ({ notedAt }: Tally): boolean => notedAt !== undefined && Date.now() - notedAt < NOTE_AGAIN_MS;

/** Tells the index what a tenant asks about. */
@Injectable()
export class Demands {
  private readonly enabled: boolean;
  private readonly tallies = new WeakMap<CacheEpoch, Map<string, Tally>>();
  // Notes go one at a time: they wait for the index's writer, and must not take all connections meanwhile.
  private last: Promise<unknown> = Promise.resolve();
  private waiting = 0;

  constructor(
    private readonly database: Database,
    private readonly epochs: CacheEpochs,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.enabled = usesIndex(settings);
  }

  /** SpiceDB had to answer a check. */
  noteMiss(
    snapshot: Snapshot,
    epoch: CacheEpoch,
    { subject, permission }: Question,
    type: string,
  ): Promise<void> | undefined {
    return subject.startsWith('user:') ? this.noteHolders(snapshot, epoch, { type, permission }, 0) : undefined;
  }

  /** The index has answered, which keeps the permission in it. */
  noteHit(snapshot: Snapshot, epoch: CacheEpoch, name: PermissionName): void {
    const tally = this.tallyOf(epoch, name);
    if (isRecent(tally)) return;
    tally.notedAt = Date.now();
    void this.note(snapshot, { ...name, wanted: true, ofHolders: false }, tally);
  }

  /** SpiceDB had to say who holds a permission, or whether one user does. */
  noteHolders(snapshot: Snapshot, epoch: CacheEpoch, name: PermissionName, matches: number): Promise<void> | undefined {
    if (!this.enabled || !definitionOf(snapshot.model, name)?.listable) return undefined;
    const tally = this.tallyOf(epoch, name, 'holders');
    const before = tally.calls;
    const wanted = (tally.calls += 1 + matches / MATCHES_PER_CALL) >= WANTED_AFTER;
    if (isRecent(tally) && wanted === before >= WANTED_AFTER) return undefined;
    tally.notedAt = Date.now();
    return this.note(snapshot, { ...name, wanted, ofHolders: true }, tally);
  }

  /** SpiceDB had to list a subject's resources. */
  async noteResources(
    snapshot: Snapshot,
    epoch: CacheEpoch,
    name: PermissionName,
    subject: string,
    matches: number,
  ): Promise<void> {
    // An id that holds nothing is not stored: it may be nobody's, or an erased user's.
    if (!this.enabled || matches === 0 || !definitionOf(snapshot.model, name)) return;
    const tally = this.tallyOf(epoch, name, 'resources');
    const wanted = (tally.calls += 1 + matches / MATCHES_PER_CALL) >= WANTED_AFTER;
    await this.note(snapshot, { ...name, wanted, ofHolders: false, subject }, tally);
  }

  /** How many calls to SpiceDB a list of holders would have spared this process. */
  missesOf(tenant: string, name: PermissionName): number {
    const epoch = this.epochs.latestOf(tenant);
    return epoch ? this.tallyOf(epoch, name, 'holders').calls : 0;
  }

  private tallyOf(epoch: CacheEpoch, { type, permission }: PermissionName, of = 'hits'): Tally {
    const tallies = entry(this.tallies, epoch, () => new Map());
    return entry(tallies, `${of} ${nodeOf(type, permission)}`, () => ({ calls: 0 }));
  }

  private async note(snapshot: Snapshot, demand: Omit<Demand, 'tenant' | 'generation'>, tally: Tally): Promise<void> {
    if (this.waiting >= MAX_WAITING) return void (tally.notedAt = undefined);
    this.waiting++;
    const where = { tenant: snapshot.tenant, generation: snapshot.provenance?.generation ?? 0 };
    this.last = this.last
      .then(() => noteDemand(this.database, { ...demand, ...where }, positionOf(snapshot)))
      .catch((error: unknown) => {
        tally.notedAt = undefined;
        this.log.trouble('telling the index what is asked failed', error);
      })
      .finally(() => this.waiting--);
    await within(PATIENCE_MS, 'Postgres', this.last).catch(() => undefined);
  }
}
