import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import {
  type BatchCheckResponse,
  type BatchCheckResult,
  type CheckResponse,
  type ListPermissionsResponse,
  MAX_BATCH,
} from '#libs/infra/contract';
import { HallpassError, invalid } from '#libs/shared/kernel';
import { CheckCache } from './cache/check-cache.js';
import { OverdueError } from './overdue/overdue-guard.js';
import { BatchCheckQuery, CheckQuery, ListPermissionsQuery } from './queries.js';
import type { Question } from './question.js';
import { DENIED, type Verdict } from './snapshot.js';
import { Snapshots } from './snapshots.js';

function verdictOrThrow(answer: Verdict | HallpassError = DENIED): Verdict {
  if (answer instanceof HallpassError) throw answer;
  return answer;
}

function toResult(answer: Verdict | HallpassError = DENIED): BatchCheckResult {
  return answer instanceof HallpassError
    ? { ...DENIED, error: { code: answer.code, message: answer.message } }
    : answer;
}

@QueryHandler(CheckQuery)
export class CheckHandler implements IQueryHandler<CheckQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly cache: CheckCache,
  ) {}

  execute({ request, caller }: CheckQuery): Promise<CheckResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const question = parse.question(request);
      if (guard) await guard.assertCertain(question);
      const [answer] = await this.cache.decide(snapshot, [question]);
      return verdictOrThrow(answer);
    });
  }
}

@QueryHandler(BatchCheckQuery)
export class BatchCheckHandler implements IQueryHandler<BatchCheckQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly cache: CheckCache,
  ) {}

  execute({ request, caller }: BatchCheckQuery): Promise<BatchCheckResponse> {
    if (request.checks.length > MAX_BATCH)
      throw invalid(`checks has ${request.checks.length} entries; send at most ${MAX_BATCH}`);
    return this.snapshots.read(request, caller, async (snapshot, parse, guard, lastTry) => {
      const questions: Question[] = [];
      const problems = request.checks.map((check) => {
        try {
          questions.push(parse.question(check));
          return undefined;
        } catch (error) {
          if (error instanceof HallpassError) return error;
          throw error;
        }
      });
      const doubts = guard && (await guard.doubts(questions));
      if (doubts?.includes(true) && !lastTry) throw new OverdueError();
      const decided = await this.cache.decide(snapshot, questions);
      const answers = doubts ? decided.map((answer, index) => (doubts[index] ? new OverdueError() : answer)) : decided;
      let next = 0;
      return { results: problems.map((problem) => toResult(problem ?? answers[next++])) };
    });
  }
}

@QueryHandler(ListPermissionsQuery)
export class ListPermissionsHandler implements IQueryHandler<ListPermissionsQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly cache: CheckCache,
  ) {}

  execute({ request, caller }: ListPermissionsQuery): Promise<ListPermissionsResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const subject = parse.subject(request.subject);
      const { resource, definition } = parse.resource(request.resource);
      const all = [...definition.api.keys()].sort();
      const questions = all.map((permission) => ({ subject, permission, resource }));
      await guard?.assertCertain(...questions);
      const answers = await this.cache.decide(snapshot, questions);
      return { permissions: all.filter((_, index) => verdictOrThrow(answers[index]).allowed) };
    });
  }
}
