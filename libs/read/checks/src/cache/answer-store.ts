import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { pairId } from '#libs/shared/kernel';
import { Settings } from '#libs/shared/settings';
import type { Question } from '../question.js';
import type { Verdict } from '../snapshot.js';
import type { CacheEpoch } from './cache-epochs.js';

/** An entry with a longer key than this counts as several, so that the size also bounds memory. */
const CHARACTERS_PER_ENTRY = 128;

interface Remembered {
  readonly verdict: Verdict;
  /** The position in the tenant's log at which the verdict was right. */
  readonly position: number;
}

export const keyOf = ({ id }: CacheEpoch, { subject, permission, resource }: Question): string =>
  `${id}\t${permission}\t${resource}\t${subject}`;

/** Verdicts in this process's memory, each with the position at which it was true. The least used are forgotten first. */
@Injectable()
export class AnswerStore {
  private readonly entries?: LRUCache<string, Remembered>;

  constructor({ cacheSize }: Settings) {
    if (cacheSize === 0) return;
    const sizeCalculation = (_: Remembered, key: string): number => Math.ceil(key.length / CHARACTERS_PER_ENTRY);
    this.entries = new LRUCache({ maxSize: cacheSize, sizeCalculation });
  }

  get enabled(): boolean {
    return this.entries !== undefined;
  }

  /** Whether a verdict is stored, however old it is. */
  has(key: string): boolean {
    return this.entries?.has(key) ?? false;
  }

  /** The stored verdict, unless it is older than the position `changed`. */
  get(key: string, changed: number): Verdict | undefined {
    const known = this.entries?.get(key);
    return known && known.position >= changed ? known.verdict : undefined;
  }

  /** Drops every verdict that is for a user, or about a thing whose id ends in theirs. */
  forget(user: string): void {
    const endings = [`:${user}\t`, `${pairId('', user)}\t`];
    for (const key of [...(this.entries?.keys() ?? [])])
      if (endings.some((ending) => `${key}\t`.includes(ending))) this.entries?.delete(key);
  }

  set(key: string, verdict: Verdict, position: number): void {
    this.entries?.set(key, { verdict, position });
  }
}
