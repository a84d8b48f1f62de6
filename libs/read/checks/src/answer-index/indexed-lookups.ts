import { Injectable } from '@nestjs/common';
import { HallpassError, splitRef } from '#libs/shared/kernel';
import type { EntryKey, PermissionName } from '#libs/store/answer-index';
import type { CacheEpoch } from '../cache/cache-epochs.js';
import { CheckCache } from '../cache/check-cache.js';
import { findSubjects } from '../lookups.js';
import { isTooDeep } from '../loops/loop-finder.js';
import type { Page, Pager } from '../paging.js';
import type { Question } from '../question.js';
import type { Snapshot } from '../snapshot.js';
import { definitionOf } from './definitions.js';
import { Demands } from './demands.js';
import { IndexReader } from './index-reader.js';

/** With more changed items than this, a stored list is looked up again. SpiceDB checks one subject's resources in bulk. */
const MAX_CHANGED = { resources: 500, subjects: 100 };

type ResourcesQuestion = Omit<Question, 'resource'> & { readonly type: string };
type SubjectsQuestion = Omit<Question, 'subject'>;

function nameOf({ dependencies }: CacheEpoch, question: ResourcesQuestion | SubjectsQuestion): PermissionName {
  const type = 'type' in question ? question.type : splitRef(question.resource).type;
  return { type, permission: dependencies.original(type, question.permission) };
}

/** Who is a system admin is in the platform's log, which no tenant's index follows. */
const isSystemAdmin = (subject: string): boolean => splitRef(subject).type === 'system_admin';

/** Pages of lookups from the index. A page reads its own stretch of a list, and checks the items there that have changed. */
@Injectable()
export class IndexedLookups {
  constructor(
    private readonly cache: CheckCache,
    private readonly index: IndexReader,
    private readonly demands: Demands,
  ) {}

  /** Undefined if the index cannot answer. */
  async resources(snapshot: Snapshot, question: ResourcesQuestion, pager: Pager): Promise<Page | undefined> {
    const epoch = isSystemAdmin(question.subject) ? undefined : await this.epochOf(snapshot);
    if (!epoch) return undefined;
    const lookup = { ...nameOf(epoch, question), ofSubject: true, key: question.subject };
    const found = await this.following(snapshot, epoch, lookup, pager);
    return found && pager.cut(found, String);
  }

  /** Undefined if the index cannot answer. It lists users, who sort last; SpiceDB is asked for the other `types`. */
  async subjects(
    snapshot: Snapshot,
    question: SubjectsQuestion,
    types: readonly string[],
    pager: Pager,
    signal: AbortSignal | undefined,
  ): Promise<Page | undefined> {
    const epoch = await this.epochOf(snapshot);
    if (!epoch) return undefined;
    const name = nameOf(epoch, question);
    const users = await this.following(snapshot, epoch, { ...name, ofSubject: false, key: question.resource }, pager);
    if (!users) return undefined;
    const admitted = definitionOf(snapshot.model, name)?.admits;
    const rest = pager.after.startsWith('user:') ? [] : types.filter((type) => type !== 'user' && admitted?.has(type));
    const others =
      rest.length > 0 ? await findSubjects(snapshot, question.resource, name.permission, rest, signal) : [];
    return pager.page([...others, ...users]);
  }

  /** Tells the index of a lookup that SpiceDB had to answer. */
  async noteMiss(snapshot: Snapshot, question: ResourcesQuestion | SubjectsQuestion, matches: number): Promise<void> {
    const epoch = await this.epochOf(snapshot);
    if (!epoch) return;
    const name = nameOf(epoch, question);
    if (!('subject' in question)) await this.demands.noteHolders(snapshot, epoch, name, matches);
    else if (!isSystemAdmin(question.subject))
      await this.demands.noteResources(snapshot, epoch, name, question.subject, matches);
  }

  private async epochOf(snapshot: Snapshot): Promise<CacheEpoch | undefined> {
    return this.index.enabled ? this.cache.epochOf(snapshot) : undefined;
  }

  /** The matches after the pager's token, sorted: at least one more than a page, or all that are left. */
  private async following(
    snapshot: Snapshot,
    epoch: CacheEpoch,
    lookup: PermissionName & EntryKey,
    { after, size }: Pager,
  ): Promise<string[] | undefined> {
    const { type, permission, ofSubject, key } = lookup;
    const mostChanged = MAX_CHANGED[ofSubject ? 'resources' : 'subjects'];
    const part = await this.index.listed(snapshot, epoch, lookup, {
      after,
      count: size + 1 + mostChanged,
      mostChanged,
    });
    if (!part) return undefined;
    this.demands.noteHit(snapshot, epoch, { type, permission });
    const changed = new Set(part.changed);
    const unchanged = part.items.filter((item) => !changed.has(item)).slice(0, size + 1);
    const last = unchanged[size];
    const doubtful = part.changed.filter((item) => item > after && (last === undefined || item < last));
    const questions = doubtful.map((item) =>
      ofSubject ? { subject: key, permission, resource: item } : { subject: item, permission, resource: key },
    );
    const answers = await this.cache.decide(snapshot, questions, 'for a lookup');
    const allowed = doubtful.filter((_, at) => {
      const answer = answers[at];
      if (!(answer instanceof HallpassError)) return answer?.allowed;
      if (isTooDeep(answer)) return false;
      throw answer;
    });
    return [...unchanged, ...allowed].sort();
  }
}
