import { Injectable, type OnModuleInit } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { MAX_BATCH } from '#libs/infra/contract';
import { Database, type Sql } from '#libs/infra/database';
import { SpiceDb } from '#libs/infra/spicedb';
import { MAPPING_VERSION, policy } from '#libs/policy/bundled';
import { Draft } from '#libs/policy/domain';
import { HallpassError, hasCode, PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { Settings } from '#libs/shared/settings';
import { Checkpoints } from '#libs/store/checkpoints';
import { type LockedHead, readHead, onErased, SqlFactSource } from '#libs/store/event-log';
import { typesOf } from '#libs/store/schema';
import { ActorJudge } from '../actor-judge.js';
import type { Batch } from '../batch.js';
import { AnswerMemory, keyOf } from './answer-memory.js';
import { AnswerProver, type EarlyAnswers } from './answer-prover.js';
import { VisibleAnswers } from './visible-answers.js';

/** Answers and changes, over all tenants. A tenant whose memory outgrows it starts again. */
const MAX_ENTRIES = 100_000;
const ENTRIES_PER_TENANT = 100;
const IDLE_MS = 60_000;
/** Asking SpiceDB again costs about as much as reading this many events to learn whether an answer still holds. */
const EVENTS_PER_ANSWER = 50;
/** How far the log may be ahead of a memory at all, since the tenant is locked while it is read. */
const MAX_EVENTS = 20_000;

/** Asks what an actor holds before the tenant is locked, so that nobody waits for SpiceDB under the lock. */
@Injectable()
export class EarlyAuthorizer implements OnModuleInit {
  private readonly memories = new LRUCache<string, { memory: AnswerMemory }>({
    maxSize: MAX_ENTRIES,
    sizeCalculation: ({ memory }): number => ENTRIES_PER_TENANT + memory.size,
    ttl: IDLE_MS,
    ttlAutopurge: true,
  });

  constructor(
    private readonly database: Database,
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly visible: VisibleAnswers,
    private readonly settings: Settings,
  ) {}

  onModuleInit(): Promise<void> {
    return onErased(this.database, (tenant) => this.memories.delete(tenant));
  }

  /**
   * Answers to the questions that a batch's rules will probably ask. They are remembered ones unless `afresh` is set.
   * Undefined if the batch has to be judged under the lock.
   */
  async ask(batch: Batch, actor: string, afresh: boolean): Promise<EarlyAnswers | undefined> {
    const { tenant, origin, commands } = batch;
    const memory = tenant === PLATFORM_STREAM ? undefined : await this.memoryOf(tenant);
    if (!memory) return undefined;
    const { model } = memory.graph;
    // A remembered answer would still be right, but Hallpass promises UNAVAILABLE while SpiceDB cannot be reached.
    afresh ||= !this.spicedb.answering;
    const answers: EarlyAnswers['answers'] = new Map();
    const holds = async (permission: string, resource: string): Promise<boolean> => {
      const question = { subject: actor, permission, resource };
      const answer = await memory.answer(question, afresh);
      if (answer) answers.set(keyOf(question), answer);
      return answer?.allowed ?? false;
    };
    const facts = new SqlFactSource(this.database, { tenant, position: memory.position });
    const draft = new Draft(policy, facts, { tenant, actor, source: origin.source, types: typesOf(model) });
    try {
      for (const command of commands) command.validate?.(draft.context.types);
      await new ActorJudge(draft, { model, holds }).assertMayAll(commands);
      return { memory, answers };
    } catch (error) {
      if (!(error instanceof HallpassError)) throw error;
      // This run only finds the questions. Under the lock the batch may fare otherwise, or turn out to have a receipt.
      return { memory, answers, failure: error };
    } finally {
      if (this.memories.peek(tenant)?.memory === memory) this.memories.set(tenant, { memory });
    }
  }

  /** For batches that hold the tenant's head and the schema. Undefined if no early answer can be relied on. */
  async proverFor(sql: Sql, head: LockedHead, actors: readonly string[]): Promise<AnswerProver | undefined> {
    const { tenant, position } = head;
    const memory = this.memories.get(tenant)?.memory;
    if (!memory) return undefined;
    const { generation, checkpoint } = await this.checkpoints.read(sql, tenant);
    const usable =
      generation === memory.generation &&
      checkpoint?.current === true &&
      head.mapping === MAPPING_VERSION &&
      checkpoint.position - memory.position <= MAX_BATCH + EVENTS_PER_ANSWER * memory.answerCount &&
      position - memory.position <= MAX_EVENTS &&
      (await memory.follow(sql, position));
    if (!usable) return void this.memories.delete(tenant);
    const admins = actors.some((actor) => splitRef(actor).type === 'system_admin');
    const platform = admins ? await readHead(sql, PLATFORM_STREAM) : undefined;
    return new AnswerProver(sql, head, memory, platform?.position);
  }

  private async memoryOf(tenant: string): Promise<AnswerMemory | undefined> {
    if (!this.memories.has(tenant)) {
      const start = await this.visible.ask(tenant, []).catch((error: unknown) => {
        if (!hasCode(error, 'UNAVAILABLE')) throw error;
      });
      if (start && !this.memories.has(tenant)) {
        const keeps = this.settings.cacheSize > 0;
        const memory = new AnswerMemory(tenant, start, (questions) => this.visible.ask(tenant, questions), keeps);
        this.memories.set(tenant, { memory });
      }
    }
    return this.memories.get(tenant)?.memory;
  }
}
