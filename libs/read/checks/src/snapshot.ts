import { cursorCheck } from '#libs/store/checkpoints';
import { HallpassError, PLATFORM_STREAM, splitRef } from '#libs/shared/kernel';
import { SchemaGraph, type SchemaModel, type Warning } from '#libs/store/schema';
import { type Check, encodeRef, type Revision, type SpiceDb, SpiceDbRefusal } from '#libs/infra/spicedb';
import { askIsolatingLoops } from './loops/isolate.js';
import { LoopFinder } from './loops/loop-finder.js';
import { SchemaRecursion } from './loops/schema-recursion.js';
import type { Question } from './question.js';
import { RelationshipReader } from './relationship-reader.js';

/** SpiceDB does not hold at this revision what the checkpoint says: it was emptied, restored or has expired. */
export class StaleSnapshot extends Error {
  constructor(
    /** The logs whose cursors were not where they should be. */
    readonly logs: readonly string[],
    cause?: unknown,
  ) {
    super('the snapshot is stale', { cause });
  }
}

/** Where the logs stood when a revision was taken. A scratch SpiceDB has no need of one. */
export interface Provenance {
  readonly generation: number;
  readonly position: number;
  /** Undefined if nothing of the tenant is visible, so that only the platform can be asked about. */
  readonly cursor: string | undefined;
  readonly platformCursor: string;
}

export interface Verdict {
  readonly allowed: boolean;
  readonly warnings: string[];
}

export const DENIED: Verdict = Object.freeze({ allowed: false, warnings: [] });
export const ALLOWED: Verdict = Object.freeze({ allowed: true, warnings: [] });

/** Where the tenant's log stood when the snapshot was taken. */
export const positionOf = ({ provenance }: Snapshot): number => provenance?.position ?? 0;

const allowedWith = (warnings: readonly Warning[]): Verdict =>
  warnings.length > 0 ? { allowed: true, warnings: warnings.map(({ warning }) => warning) } : ALLOWED;

/** One tenant at one exact revision of SpiceDB, in the caller's ids. All that is read from it agrees. */
export class Snapshot {
  readonly reader: RelationshipReader;
  readonly loops: LoopFinder;

  constructor(
    readonly spicedb: SpiceDb,
    readonly model: SchemaModel,
    readonly tenant: string,
    readonly revision: Revision,
    readonly provenance?: Provenance,
  ) {
    this.reader = new RelationshipReader(spicedb, revision, SchemaGraph.of(model));
    this.loops = new LoopFinder(this.reader, SchemaRecursion.of(model), tenant);
  }

  /** Whether resources of a type can exist here at all. */
  covers(type: string): boolean {
    return !this.provenance || this.provenance.cursor !== undefined || type === 'platform';
  }

  encode({ subject, permission, resource }: Question): Check {
    return { subject: encodeRef(this.tenant, subject), permission, resource: encodeRef(this.tenant, resource) };
  }

  /** Verdicts with their warnings, in order. One that SpiceDB could not give is an error in its place. */
  async decide(questions: readonly Question[]): Promise<(Verdict | HallpassError)[]> {
    const warningsOf = questions.map((question) => this.possibleWarnings(question));
    const asked = questions.flatMap((question, index) => [
      question,
      ...(warningsOf[index] ?? []).map(({ permission }) => ({ ...question, permission })),
    ]);
    const answers = await this.holds(asked);
    let next = 0;
    return warningsOf.map((possible) => {
      const own = answers.slice(next, (next += 1 + possible.length));
      const failure = own.find((answer) => typeof answer !== 'boolean');
      if (failure) return failure;
      return own[0] ? allowedWith(possible.filter((_, index) => own[index + 1])) : DENIED;
    });
  }

  /** SpiceDB's plain answers, for any permission or relation of the schema. */
  async holds(questions: readonly Question[]): Promise<(boolean | HallpassError)[]> {
    const covered = questions.map(({ resource }) => this.covers(splitRef(resource).type));
    const asked = questions.filter((_, index) => covered[index]);
    const aboutAdmins = asked.some(({ subject }) => splitRef(subject).type === 'system_admin');
    const checks = asked.map((it) => this.encode(it));
    const answers = checks.length > 0 ? await this.isolated(checks, aboutAdmins) : [];
    let next = 0;
    return covered.map((isAsked) => {
      const answer = isAsked && (answers[next++] ?? false);
      return answer instanceof SpiceDbRefusal
        ? new HallpassError('INTERNAL', `SpiceDB could not decide: ${answer.message}`)
        : answer;
    });
  }

  /** Runs a read at this revision, and then calls `confirm`, so that a result from the wrong data is never returned. */
  async confirmed<T>(aboutAdmins: boolean, read: () => Promise<T>): Promise<T> {
    try {
      return await read();
    } finally {
      await this.confirm(aboutAdmins);
    }
  }

  /** Throws unless SpiceDB answers and holds, at this revision, the cursors that the checkpoint names. */
  async confirm(aboutAdmins: boolean): Promise<void> {
    await this.checked([], aboutAdmins);
  }

  private possibleWarnings({ resource, permission }: Question): readonly Warning[] {
    return this.model.definitions.get(splitRef(resource).type)?.api.get(permission) ?? [];
  }

  private async isolated(
    checks: readonly Check[],
    aboutAdmins: boolean,
  ): Promise<(boolean | SpiceDbRefusal | HallpassError)[]> {
    try {
      return await askIsolatingLoops(this.loops, checks, (part) => this.checked(part, aboutAdmins));
    } catch (error) {
      // The search for loops reads relationships, which SpiceDB refuses at a revision that it no longer has.
      if (error instanceof SpiceDbRefusal) await this.confirm(aboutAdmins);
      throw error;
    }
  }

  /** SpiceDB accepts a revision from another datastore without a word, so the cursors are checked alongside. */
  private async checked(checks: readonly Check[], aboutAdmins: boolean): Promise<(boolean | SpiceDbRefusal)[]> {
    const cursors = this.cursors(aboutAdmins);
    const logs = [...cursors.keys()];
    const probes = [...cursors].map(([log, cursor]) => cursorCheck(log, cursor));
    const answers = await this.spicedb.check([...probes, ...checks], this.revision).catch((error: unknown) => {
      throw error instanceof SpiceDbRefusal ? new StaleSnapshot(logs, error) : error;
    });
    const wrong = logs.filter((_, index) => answers[index] !== true);
    if (wrong.length > 0) throw new StaleSnapshot(wrong);
    return answers.slice(probes.length);
  }

  private cursors(aboutAdmins: boolean): Map<string, string> {
    const cursors = new Map<string, string>();
    if (!this.provenance) return cursors;
    const { cursor, platformCursor } = this.provenance;
    if (aboutAdmins || cursor === undefined) cursors.set(PLATFORM_STREAM, platformCursor);
    if (cursor !== undefined) cursors.set(this.tenant, cursor);
    return cursors;
  }
}
