import { Injectable } from '@nestjs/common';
import DataLoader from 'dataloader';
import type { Sql } from '#libs/infra/database';
import { type Head, type LockedHead, readHead } from '#libs/store/event-log';
import { PLATFORM_STREAM, splitRef, unavailable, whileUnavailable } from '#libs/shared/kernel';
import { Projector } from '#libs/projection/projector';
import { DueTracker, isTooDeep, OverdueGuard, type Question, Snapshot, StaleSnapshot } from '#libs/read/checks';
import { type SchemaModel, SchemaStore } from '#libs/store/schema';
import { type Revision, SpiceDb } from '#libs/infra/spicedb';
import type { ActorRights } from '../actor-judge.js';
import { isOverdue } from '../due-recorder.js';

const CATCH_UP_MS = 5000;
const SCHEMA_CHANGE_MS = 2000;

/** Asks SpiceDB what an actor holds while the tenant is locked. It is slow, and serves where `EarlyAuthorizer` cannot. */
@Injectable()
export class Authorizer {
  // Not shared with reads: they load theirs outside any transaction, which PGlite's one connection could not wait for.
  private readonly tracker = new DueTracker();

  constructor(
    private readonly spicedb: SpiceDb,
    private readonly projector: Projector,
    private readonly schemas: SchemaStore,
  ) {}

  /** Call it before holding the schema, or the change that it waits for could not go on. */
  waitForSettledSchema(sql: Sql): Promise<void> {
    return whileUnavailable(SCHEMA_CHANGE_MS, () => this.schemas.requireSettled(sql));
  }

  /** `head` is locked, so the state that SpiceDB judges is the one that the batch will be appended to. */
  async rightsOf(sql: Sql, head: LockedHead, actor: string, model: SchemaModel): Promise<ActorRights> {
    const { tenant } = head;
    const revision = await this.newestRevision(sql, head, actor);
    await this.schemas.requireSettled(sql);
    const snapshot = revision ? new Snapshot(this.spicedb, model, tenant, revision) : undefined;
    const guard = snapshot && (await this.guardOf(sql, head, snapshot));
    const answers = new DataLoader(
      async (questions: readonly Question[]) => {
        await guard?.assertCertain(...questions);
        return snapshot ? this.ask(snapshot, questions) : questions.map(() => false);
      },
      { cacheKeyFn: ({ permission, resource }) => `${permission} ${resource}` },
    );
    return {
      model,
      holds: async (permission, resource) =>
        // Whatever SpiceDB holds under the name of a tenant that has no log is not ours.
        (head.position > 0 || splitRef(resource).type === 'platform') &&
        answers.load({ subject: actor, permission, resource }),
    };
  }

  private async newestRevision(sql: Sql, head: Head, actor: string): Promise<Revision | undefined> {
    const dependsOnPlatform = splitRef(actor).type === 'system_admin' && head.tenant !== PLATFORM_STREAM;
    const platform = dependsOnPlatform ? await readHead(sql, PLATFORM_STREAM) : undefined;
    const ofPlatform =
      platform && (await this.projector.revisionAt(sql, PLATFORM_STREAM, platform.position, CATCH_UP_MS));
    return (await this.projector.revisionAt(sql, head.tenant, head.position, CATCH_UP_MS)) ?? ofPlatform;
  }

  /** Refuses the questions that unrecorded starts and ends could affect. Undefined if none is overdue. */
  private async guardOf(sql: Sql, head: LockedHead, snapshot: Snapshot): Promise<OverdueGuard | undefined> {
    const { tenant, position, now } = head;
    if (!isOverdue(head)) return void this.tracker.forget(tenant);
    const coverage = { tenant, model: snapshot.model, position, head: position, now: now.getTime() };
    return new OverdueGuard(sql, snapshot, await this.tracker.indexFor(sql, coverage), position, now.toISOString());
  }

  private async ask(snapshot: Snapshot, questions: readonly Question[]): Promise<(boolean | Error)[]> {
    const answers = await snapshot.holds(questions).catch((error: unknown) => {
      throw error instanceof StaleSnapshot ? error.cause : error;
    });
    return answers.map((answer) =>
      typeof answer === 'boolean' || isTooDeep(answer)
        ? answer
        : unavailable('SpiceDB could not judge the actor; try again', answer),
    );
  }
}
