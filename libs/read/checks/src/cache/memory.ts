import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Settings } from '#libs/shared/settings';
import type { Question } from '../question.js';
import type { Verdict } from '../snapshot.js';
import { Holders } from './holders.js';
import type { Timeline } from './timelines.js';

/** An entry with more text than this counts as several, so that the size also bounds memory. */
const CHARACTERS_PER_ENTRY = 128;

interface Remembered {
  readonly answer: Verdict | Holders;
  /** The answer was true at this position. */
  readonly position: number;
}

/** Names one permission on one resource. */
export const targetOf = ({ id }: Timeline, { permission, resource }: Question): string =>
  `${id}\t${permission}\t${resource}`;

function sizeOf({ answer }: Remembered, key: string): number {
  return Math.ceil((key.length + (answer instanceof Holders ? answer.characters : 0)) / CHARACTERS_PER_ENTRY);
}

/** SpiceDB's answers, each with the position at which it was true. The least used are forgotten first. */
@Injectable()
export class Memory {
  private readonly entries?: LRUCache<string, Remembered>;

  constructor({ cacheSize }: Settings) {
    if (cacheSize > 0) this.entries = new LRUCache({ maxSize: cacheSize, sizeCalculation: sizeOf });
  }

  get enabled(): boolean {
    return this.entries !== undefined;
  }

  /** Whether anything is remembered of a question, however old. */
  has(target: string, subject: string): boolean {
    return this.entries !== undefined && (this.entries.has(target) || this.entries.has(`${target}\t${subject}`));
  }

  /** The subject's own answer, if it is from `changed` or later. */
  verdict(target: string, subject: string, changed: number): Verdict | undefined {
    return this.recall(`${target}\t${subject}`, subject, changed);
  }

  /** The same, from a list of holders. */
  listed(target: string, user: string, changed: number): Verdict | undefined {
    return this.recall(target, user, changed);
  }

  keepVerdict(target: string, subject: string, answer: Verdict, position: number): void {
    this.entries?.set(`${target}\t${subject}`, { answer, position });
  }

  keepHolders(target: string, answer: Holders, position: number): void {
    this.entries?.set(target, { answer, position });
  }

  private recall(key: string, subject: string, changed: number): Verdict | undefined {
    const known = this.entries?.get(key);
    if (!known || known.position < changed) return undefined;
    return known.answer instanceof Holders ? known.answer.verdictFor(subject) : known.answer;
  }
}
