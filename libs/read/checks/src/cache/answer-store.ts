import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Settings } from '#libs/shared/settings';
import type { Question } from '../question.js';
import type { Verdict } from '../snapshot.js';
import { HolderList } from './holder-list.js';
import type { CacheEpoch } from './cache-epochs.js';

/** An entry with more text than this counts as several, so that the size also bounds memory. */
const CHARACTERS_PER_ENTRY = 128;

interface Remembered {
  readonly answer: Verdict | HolderList;
  /** The position in the tenant's log at which the answer was right. */
  readonly position: number;
}

/** The cache key of one permission on one resource, which is called a target. */
export const targetOf = ({ id }: CacheEpoch, { permission, resource }: Question): string =>
  `${id}\t${permission}\t${resource}`;

function sizeOf({ answer }: Remembered, key: string): number {
  return Math.ceil((key.length + (answer instanceof HolderList ? answer.characters : 0)) / CHARACTERS_PER_ENTRY);
}

/** SpiceDB's answers, each with the position at which it was true. The least used are forgotten first. */
@Injectable()
export class AnswerStore {
  private readonly entries?: LRUCache<string, Remembered>;

  constructor({ cacheSize }: Settings) {
    if (cacheSize > 0) this.entries = new LRUCache({ maxSize: cacheSize, sizeCalculation: sizeOf });
  }

  get enabled(): boolean {
    return this.entries !== undefined;
  }

  /** Whether an answer or a list of holders is stored for a question, however old it is. */
  has(target: string, subject: string): boolean {
    return this.entries !== undefined && (this.entries.has(target) || this.entries.has(`${target}\t${subject}`));
  }

  /** The stored answer for this subject, unless it is older than the position `changed`. */
  verdict(target: string, subject: string, changed: number): Verdict | undefined {
    return this.recall(`${target}\t${subject}`, subject, changed);
  }

  /** The answer that a stored list of holders gives, unless the list is older than the position `changed`. */
  listed(target: string, user: string, changed: number): Verdict | undefined {
    return this.recall(target, user, changed);
  }

  keepVerdict(target: string, subject: string, answer: Verdict, position: number): void {
    this.entries?.set(`${target}\t${subject}`, { answer, position });
  }

  keepHolders(target: string, answer: HolderList, position: number): void {
    this.entries?.set(target, { answer, position });
  }

  private recall(key: string, subject: string, changed: number): Verdict | undefined {
    const known = this.entries?.get(key);
    if (!known || known.position < changed) return undefined;
    return known.answer instanceof HolderList ? known.answer.verdictFor(subject) : known.answer;
  }
}
