import { v1 } from '@authzed/authzed-node';
import { assertWanted, chunks, ref } from '#libs/shared/kernel';
import { traced } from '#libs/shared/runtime';
import type { Connection, OpenStream, UnaryCalls } from './connection.js';
import { SpiceDbRefusal, translate } from './errors.js';
import { LOOKUP_SUBJECTS } from './found-subjects.js';
import type { TupleFilter } from './ids.js';
import { fromRelationship, splitTuple, toObject, toRelationship, type Tuple, type TupleUpdate } from './tuples.js';

/** The most that SpiceDB takes in one write, and returns in one read. */
export const MAX_UPDATES = 1000;

const CHECKS_PER_CALL = 250;
const CALL_MS = 10_000;
const LOOKUP_MS = 30_000;
const HEARD_WITHIN_MS = 1000;

/** A ZedToken: names one exact state of SpiceDB. */
export type Revision = string;

/** In SpiceDB's ids. */
export interface Check {
  readonly subject: string;
  readonly permission: string;
  readonly resource: string;
}

/** What must be there, or must not, for a write to go through. */
export type Fence = { readonly present: Tuple } | { readonly absent: TupleFilter };

export interface TuplePage {
  readonly tuples: Tuple[];
  readonly revision: Revision;
}

/** Without a revision: the newest state. */
function at(revision: Revision | undefined): v1.Consistency {
  return {
    requirement: revision
      ? { oneofKind: 'atExactSnapshot', atExactSnapshot: { token: revision } }
      : { oneofKind: 'fullyConsistent', fullyConsistent: true },
  };
}

function toFilter({ type = '', id = '', idPrefix = '', relation = '', subject }: TupleFilter): v1.RelationshipFilter {
  return {
    resourceType: type,
    optionalResourceId: id,
    optionalResourceIdPrefix: idPrefix,
    optionalRelation: relation,
    optionalSubjectFilter: subject && {
      subjectType: subject.type,
      optionalSubjectId: subject.id ?? '',
      optionalRelation: subject.relation ? { relation: subject.relation } : undefined,
    },
  };
}

function toPrecondition(fence: Fence): v1.Precondition {
  if ('absent' in fence) return { operation: v1.Precondition_Operation.MUST_NOT_MATCH, filter: toFilter(fence.absent) };
  const { resource, relation, subject } = splitTuple(fence.present);
  const [on, of] = [toObject(resource), toObject(subject)];
  return {
    operation: v1.Precondition_Operation.MUST_MATCH,
    filter: toFilter({
      type: on.objectType,
      id: on.objectId,
      relation,
      subject: { type: of.objectType, id: of.objectId },
    }),
  };
}

const toSubject = (subject: string): v1.SubjectReference => ({ object: toObject(subject), optionalRelation: '' });

const toItem = ({ subject, permission, resource }: Check): v1.CheckBulkPermissionsRequestItem => ({
  resource: toObject(resource),
  permission,
  subject: toSubject(subject),
});

// A conditional answer is not a yes: callers supply no caveat context.
const HAS = v1.CheckPermissionResponse_Permissionship.HAS_PERMISSION;
const FOUND = v1.LookupPermissionship.HAS_PERMISSION;

/**
 * The gateway to SpiceDB, in SpiceDB's own ids. Every call has a deadline, and fails UNAVAILABLE if it got no
 * answer or with a `SpiceDbRefusal` if it did.
 */
export class SpiceDb {
  private lastHeard = -Infinity;

  constructor(private readonly connection: Connection) {}

  get embedded(): boolean {
    return this.connection.embedded;
  }

  /** It answered within the last second, has not failed since, and the connection still stands. */
  get answering(): boolean {
    return performance.now() - this.lastHeard < HEARD_WITHIN_MS && this.connection.connected;
  }

  /** One answer for each check, in order. */
  async check(checks: readonly Check[], revision: Revision): Promise<(boolean | SpiceDbRefusal)[]> {
    const answers: (boolean | SpiceDbRefusal)[] = [];
    for (const part of chunks(checks, CHECKS_PER_CALL)) {
      const request = { consistency: at(revision), items: part.map(toItem), withTracing: false };
      const { pairs } = await this.call('checkBulkPermissions', request);
      if (pairs.length !== part.length) throw new Error(`SpiceDB answered ${pairs.length} of ${part.length} checks`);
      for (const { response } of pairs) {
        if (response.oneofKind === 'item') {
          answers.push(response.item.permissionship === HAS);
          continue;
        }
        const error = translate(
          response.oneofKind === 'error' ? { ...response.error, details: response.error.message } : {},
        );
        if (!(error instanceof SpiceDbRefusal)) throw error;
        answers.push(error);
      }
    }
    return answers;
  }

  /** May yield a resource more than once. */
  async *lookupResources(
    subject: string,
    permission: string,
    type: string,
    revision: Revision,
    signal?: AbortSignal,
  ): AsyncGenerator<string> {
    const request = v1.LookupResourcesRequest.create({
      consistency: at(revision),
      resourceObjectType: type,
      permission,
      subject: toSubject(subject),
    });
    const results = this.drain(
      revision,
      (client, metadata) => client.lookupResources(request, metadata, deadline(LOOKUP_MS)),
      signal,
    );
    for await (const found of results) {
      if (found.permissionship === FOUND) yield ref(type, found.resourceObjectId);
    }
  }

  async *lookupSubjects(
    resource: string,
    permission: string,
    type: string,
    revision: Revision,
    signal?: AbortSignal,
  ): AsyncGenerator<string> {
    const request = v1.LookupSubjectsRequest.create({
      consistency: at(revision),
      resource: toObject(resource),
      permission,
      subjectObjectType: type,
    });
    const { path, serialize, deserialize } = LOOKUP_SUBJECTS;
    const results = this.drain(
      revision,
      (client, metadata) =>
        client.makeServerStreamRequest(path, serialize, deserialize, request, metadata, deadline(LOOKUP_MS)),
      signal,
    );
    for await (const { subject } of results) {
      if (subject?.permissionship === FOUND) yield ref(type, subject.id);
    }
  }

  /** The matching relationships, a page at a time and all from one revision: the one given, or the newest. */
  async *read(filter: TupleFilter, revision?: Revision, pageSize = MAX_UPDATES): AsyncGenerator<TuplePage> {
    // SpiceDB takes a cursor only with the arguments that made it. The cursor itself keeps to the first page's revision.
    const consistency = at(revision);
    let after: v1.Cursor | undefined;
    for (;;) {
      const request = {
        consistency,
        relationshipFilter: toFilter(filter),
        optionalLimit: pageSize,
        optionalCursor: after,
      };
      const tuples: Tuple[] = [];
      const rows = this.drain(revision, (client, metadata) =>
        client.readRelationships(request, metadata, deadline(CALL_MS)),
      );
      for await (const row of rows) {
        if (row.relationship) tuples.push(fromRelationship(row.relationship));
        revision ??= row.readAt?.token;
        after = row.afterResultCursor;
      }
      if (tuples.length > 0 && revision) yield { tuples, revision };
      if (tuples.length < pageSize) return;
    }
  }

  /** All or nothing. No tuple may appear twice. */
  async write(updates: readonly TupleUpdate[], fence?: Fence): Promise<Revision> {
    const { TOUCH, DELETE } = v1.RelationshipUpdate_Operation;
    const { writtenAt } = await this.call('writeRelationships', {
      updates: updates.map(({ tuple, present }) => ({
        operation: present ? TOUCH : DELETE,
        relationship: toRelationship(tuple),
      })),
      optionalPreconditions: fence ? [toPrecondition(fence)] : [],
    });
    if (!writtenAt) throw new Error('SpiceDB gave no revision for a write');
    return writtenAt.token;
  }

  get canImport(): boolean {
    return this.connection.import !== undefined;
  }

  /** Creates any number of relationships, all or none. It is refused if one exists. `deadline` is as from `Date.now()`. */
  async import(tuples: readonly Tuple[], deadline: number): Promise<void> {
    if (!this.connection.import) throw new Error('this SpiceDB takes no bulk import');
    const parts = [...chunks(tuples, MAX_UPDATES)];
    try {
      await traced('spicedb import', { kind: 'client' }, () => this.connection.import?.(parts, deadline));
    } catch (error) {
      throw this.failed(error);
    }
  }

  async writeSchema(schema: string): Promise<void> {
    await this.call('writeSchema', { schema });
  }

  /** The schema as SpiceDB formats it. */
  async readSchema(): Promise<string> {
    return (await this.call('readSchema', {})).schemaText;
  }

  /** Whether SpiceDB's schema means the same as this text. Nobody else can write to an embedded one. */
  async hasSchema(schema: string): Promise<boolean> {
    if (this.embedded) return true;
    const { diffs } = await this.call('diffSchema', { consistency: at(undefined), comparisonSchema: schema });
    return diffs.every(({ diff }) => diff.oneofKind?.endsWith('DocCommentChanged'));
  }

  /** As a server states it, such as `v1.56.2`. It can be set to keep that to itself. */
  async version(): Promise<string | undefined> {
    return this.connection.version?.(CALL_MS).catch((error: unknown) => {
      throw this.failed(error);
    });
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private async call<M extends keyof UnaryCalls>(method: M, request: UnaryCalls[M][0]): Promise<UnaryCalls[M][1]> {
    try {
      const response = await traced(`spicedb ${method}`, { kind: 'client' }, () =>
        this.connection.unary(method, request, CALL_MS),
      );
      this.lastHeard = performance.now();
      return response;
    } catch (error) {
      throw this.failed(error);
    }
  }

  private async *drain<T>(
    revision: Revision | undefined,
    open: OpenStream<T>,
    signal?: AbortSignal,
  ): AsyncGenerator<T> {
    assertWanted(signal);
    const stream = this.connection.stream(open, revision);
    const cancel = (): void => stream.cancel();
    signal?.addEventListener('abort', cancel);
    // Cancelling a stream that is left early raises an error event, which nobody is reading any more.
    stream.on('error', () => undefined);
    try {
      yield* stream as AsyncIterable<T>;
      this.lastHeard = performance.now();
    } catch (error) {
      assertWanted(signal);
      throw this.failed(error);
    } finally {
      signal?.removeEventListener('abort', cancel);
      cancel();
    }
  }

  private failed(error: unknown): Error {
    const translated = translate(error);
    if (!(translated instanceof SpiceDbRefusal)) this.lastHeard = -Infinity;
    return translated;
  }
}

function deadline(ms: number): { deadline: number } {
  return { deadline: Date.now() + ms };
}
