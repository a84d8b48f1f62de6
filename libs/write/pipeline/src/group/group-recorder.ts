import { Injectable } from '@nestjs/common';
import { CommandBus } from '@nestjs/cqrs';
import type { Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { type DomainEvent, Draft, dueAtIn } from '#libs/policy/domain';
import { HallpassError, hasCode } from '#libs/shared/kernel';
import { appendBatches, type LockedHead, SqlFactSource } from '#libs/store/event-log';
import { SchemaLock, type SchemaModel, typesOf } from '#libs/store/schema';
import type { ActorRights } from '../actor-judge.js';
import { type AnswerProver, UnprovenAnswer } from '../actors/answer-prover.js';
import { Authorizer } from '../actors/authorizer.js';
import { EarlyAuthorizer } from '../actors/early-authorizer.js';
import type { Batch } from '../batch.js';
import { decideBatch } from '../decide-batch.js';
import { inDraft } from '../handlers.js';
import { assertRelationshipsFit } from '../schema-fit.js';
import { GroupFacts } from './group-facts.js';
import { GroupReceipts } from './group-receipts.js';
import { needsOwnTransaction, type Outcome, type Submission } from './submission.js';

/** Runs in the batch's transaction. A command that changed nothing, or was refused, is there with no event. */
export type Watcher = (sql: Sql, batch: Batch, events: readonly DomainEvent[]) => Promise<void>;

/** What the batches of a group are decided on. */
interface Basis {
  readonly sql: Sql;
  readonly head: LockedHead;
  readonly model: SchemaModel;
  readonly facts: GroupFacts;
  readonly prover?: AnswerProver;
}

/** A caller whose revocation is answered "there is no such course" takes the grant to be gone, so watchers must hear of it. */
const isRefusedByState = (outcome: Outcome): boolean =>
  'error' in outcome && (hasCode(outcome.error, 'NOT_FOUND') || hasCode(outcome.error, 'FAILED_PRECONDITION'));

/** After such an event, only the stored tables can tell the next batch what stands and what is overdue. */
function endsGroup(event: DomainEvent, now: string): boolean {
  const isDue = (dueAt: string | undefined): boolean => dueAt !== undefined && dueAt <= now;
  return policy.endsTenant(event) || policy.effectsOf(event).some(({ after }) => isDue(dueAtIn(after)));
}

function draftOf({ head, model, facts }: Basis, { tenant, origin: { actor, source } }: Batch): Draft {
  return new Draft(policy, facts, { tenant, actor, source, types: typesOf(model), now: head.now.toISOString() });
}

/** Decides batches one after another, each as if those before it had been committed, and appends them together. */
@Injectable()
export class GroupRecorder {
  readonly watchers: Watcher[] = [];

  constructor(
    private readonly bus: CommandBus,
    private readonly authorizer: Authorizer,
    private readonly earlyAuthorizer: EarlyAuthorizer,
    private readonly schemaLock: SchemaLock,
  ) {}

  /** The outcomes of the first batch and of as many more as could go with it. A refused batch leaves nothing behind. */
  async record(sql: Sql, head: LockedHead, group: readonly Submission[]): Promise<Outcome[]> {
    const { tenant } = head;
    const batches = group.map(({ batch }) => batch);
    const receipts = await GroupReceipts.load(sql, tenant, batches);
    const undecided = group.filter(({ batch }) => !receipts.has(batch));
    const outcomes: Outcome[] = [];
    const heard: { batch: Batch; events: readonly DomainEvent[] }[] = [];
    let basis: Basis | undefined;
    let { position } = head;
    for (const submission of group) {
      const { batch } = submission;
      let events: readonly DomainEvent[] | undefined;
      let outcome = receipts.outcomeOf(batch);
      if (!outcome) {
        basis ??= await this.basisOf(sql, head, undecided);
        try {
          events = await this.decide(basis, submission);
          outcome = { recorded: { tenant, position: (position += events.length), events: events.length } };
          receipts.issue(batch, outcome.recorded);
        } catch (error) {
          if (error instanceof UnprovenAnswer) outcome = { unproven: error.reason, position };
          else if (error instanceof HallpassError) outcome = { error };
          else throw error;
        }
      }
      outcomes.push(outcome);
      if (events || isRefusedByState(outcome)) heard.push({ batch, events: events ?? [] });
      if (!events || outcomes.length === group.length) continue;
      if (events.some((event) => endsGroup(event, head.now.toISOString()))) break;
      basis?.facts.add(events, batch.origin.source);
      basis?.prover?.add(events);
    }
    const decided = heard.map(({ batch, events }) => ({ events, origin: batch.origin }));
    await appendBatches(sql, policy, head, decided);
    for (const { batch, events } of head.watched ? heard : [])
      for (const watcher of this.watchers) await watcher(sql, batch, events);
    await receipts.store();
    return outcomes;
  }

  private async basisOf(sql: Sql, head: LockedHead, group: readonly Submission[]): Promise<Basis> {
    if (group.some(needsOwnTransaction)) await this.authorizer.waitForSettledSchema(sql);
    const model = await this.schemaLock.hold(sql);
    const actors = group.flatMap(({ batch, early }) => (early && batch.origin.actor) ?? []);
    const prover = actors.length > 0 ? await this.earlyAuthorizer.proverFor(sql, head, actors) : undefined;
    const basis = { sql, head, model, prover, facts: new GroupFacts(new SqlFactSource(sql, head)) };
    // All batches' reads share a few queries. A lone batch reads ahead by itself, and a denied one needs nothing.
    const reading = group.length > 1 ? group.filter(({ early }) => !early?.failure) : [];
    await Promise.all(reading.map(({ batch }) => draftOf(basis, batch).readAhead(batch.commands)));
    return basis;
  }

  private async decide(basis: Basis, submission: Submission): Promise<readonly DomainEvent[]> {
    const { batch } = submission;
    const draft = draftOf(basis, batch);
    await decideBatch(draft, batch.commands, {
      rights: await this.rightsOf(basis, submission),
      run: async (command) => {
        const earlier = draft.events.length;
        await this.bus.execute(inDraft(command, draft));
        assertRelationshipsFit(draft.events.slice(earlier), batch.tenant, basis.model);
      },
    });
    return draft.events;
  }

  private async rightsOf(
    { sql, head, model, prover }: Basis,
    { batch, early }: Submission,
  ): Promise<ActorRights | undefined> {
    const { actor } = batch.origin;
    if (actor === undefined) return undefined;
    if (!early) return this.authorizer.rightsOf(sql, head, actor, model);
    if (!prover) throw new UnprovenAnswer('outdated');
    return prover.rightsOf(actor, early);
  }
}
