import { Injectable } from '@nestjs/common';
import DataLoader from 'dataloader';
import { LRUCache } from 'lru-cache';
import { Database } from '#libs/infra/database';
import { entry, splitRef } from '#libs/shared/kernel';
import { Settings } from '#libs/shared/settings';
import {
  type EntryKey,
  type IndexAnswer,
  type IndexQuestion,
  type ListedPart,
  type PermissionName,
  readAnswers,
  type Reader,
  readListed,
} from '#libs/store/answer-index';
import { type CacheEpoch } from '../cache/cache-epochs.js';
import { EVERYONE, waitForSearches } from '../cache/invalidation-log.js';
import type { Question } from '../question.js';
import { ALLOWED, DENIED, positionOf, type Snapshot, type Verdict } from '../snapshot.js';
import { definitionOf } from './definitions.js';

const MAX_QUESTIONS_PER_READ = 500;
const STATES_REMEMBERED = 1000;

type Loader = DataLoader<IndexQuestion, IndexAnswer | undefined>;

export interface IndexedVerdict {
  readonly verdict: Verdict;
  /** It holds up to this position. Whether a later event has changed it is for the caller to find out. */
  readonly followed: number;
}

export const usesIndex = ({ index, cacheSize }: Settings): boolean => index && cacheSize > 0;

const readerOf = (snapshot: Snapshot): Reader => ({
  tenant: snapshot.tenant,
  generation: snapshot.provenance?.generation ?? 0,
  position: positionOf(snapshot),
});

function verdictOf({ allowed, warnings }: IndexAnswer): Verdict {
  if (!allowed) return DENIED;
  return warnings ? { allowed, warnings } : ALLOWED;
}

/** Reads SpiceDB's stored answers from Postgres. It keeps none of them in memory. */
@Injectable()
export class IndexReader {
  readonly enabled: boolean;
  private readonly loaders = new LRUCache<string, Loader>({ max: STATES_REMEMBERED });

  constructor(
    private readonly database: Database,
    settings: Settings,
  ) {
    this.enabled = usesIndex(settings);
  }

  /** The questions that arrive while a query runs share the next. Only users are answered for. */
  async verdict(snapshot: Snapshot, question: Question, type: string): Promise<IndexedVerdict | undefined> {
    const { subject, permission, resource } = question;
    const definition =
      this.enabled && subject.startsWith('user:') && definitionOf(snapshot.model, { type, permission });
    if (!definition || !definition.listable) return undefined;
    const reader = readerOf(snapshot);
    const state = `${reader.tenant}\t${reader.generation}\t${reader.position}`;
    const loader = entry<string, Loader>(this.loaders, state, () => this.loaderOf(reader));
    const answer = await loader.load({ fingerprint: definition.fingerprint, subject, resource });
    return answer && { verdict: verdictOf(answer), followed: answer.followed };
  }

  /**
   * A stretch of a stored lookup, right at the snapshot for all items but those in `changed`. Undefined if the index has
   * none that is recent enough.
   */
  async listed(
    snapshot: Snapshot,
    { invalidations }: CacheEpoch,
    { type, permission, ofSubject, key }: PermissionName & EntryKey,
    stretch: { after: string; count: number; mostChanged: number },
  ): Promise<ListedPart | undefined> {
    const fingerprint = definitionOf(snapshot.model, { type, permission })?.fingerprint;
    if (!fingerprint) return undefined;
    const part = await readListed(this.database, readerOf(snapshot), { fingerprint, ofSubject, key }, stretch);
    if (!part) return undefined;
    await waitForSearches(invalidations.searchesFor(ofSubject ? key : EVERYONE, type));
    const since = ofSubject
      ? invalidations.resourcesChanged(key, type, part.followed)
      : invalidations.subjectsChanged(key, type, part.followed);
    if (!since) return undefined;
    const itemType = ofSubject ? type : 'user';
    const changed = [...new Set([...part.changed, ...since])].filter((item) => splitRef(item).type === itemType);
    return changed.length > stretch.mostChanged ? undefined : { ...part, changed };
  }

  private loaderOf(reader: Reader): Loader {
    let running: Promise<unknown> = Promise.resolve();
    const read = (questions: readonly IndexQuestion[]): Promise<(IndexAnswer | undefined)[]> => {
      const answers = readAnswers(this.database, reader, questions);
      running = answers.catch(() => undefined);
      return answers;
    };
    return new DataLoader(read, {
      cache: false,
      maxBatchSize: MAX_QUESTIONS_PER_READ,
      batchScheduleFn: (send) => void running.then(() => setImmediate(send)),
    });
  }
}
