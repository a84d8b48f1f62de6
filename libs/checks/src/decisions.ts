import { Injectable } from '@nestjs/common';
import type { HallpassError } from '#libs/kernel';
import type { Question } from './question.js';
import type { Snapshot, Verdict } from './snapshot.js';

@Injectable()
export class Decisions {
  of(snapshot: Snapshot, questions: readonly Question[]): Promise<(Verdict | HallpassError)[]> {
    return snapshot.decide(questions);
  }
}
