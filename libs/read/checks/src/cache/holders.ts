import { decodeRef } from '#libs/infra/spicedb';
import type { Question } from '../question.js';
import { DENIED, type Snapshot, type Verdict } from '../snapshot.js';

/** A longer list takes too long to read and to search. */
const MOST_HOLDERS = 2000;

/** All users who hold one permission on one resource, as SpiceDB listed them. It answers for every user at once. */
export class Holders {
  /** One string takes a fraction of a set's memory. Ids hold no tab. */
  private readonly users: string;

  private constructor(
    users: readonly string[],
    private readonly allowed: Verdict,
  ) {
    this.users = ['', ...users, ''].join('\t');
  }

  /** Undefined if there are too many, or a gate alone lets everyone in. The question's warnings must be everyone's. */
  static async read(snapshot: Snapshot, question: Question): Promise<Holders | undefined> {
    const { spicedb, tenant, revision } = snapshot;
    const { resource, permission } = snapshot.encode(question);
    const users: string[] = [];
    for await (const found of spicedb.lookupSubjects(resource, permission, 'user', revision)) {
      const user = decodeRef(tenant, found);
      if (user === undefined || users.push(user) > MOST_HOLDERS) return undefined;
    }
    return new Holders(users, await snapshot.confirmAllowed(question));
  }

  get characters(): number {
    return this.users.length;
  }

  verdictFor(user: string): Verdict {
    return this.users.includes(`\t${user}\t`) ? this.allowed : DENIED;
  }
}
