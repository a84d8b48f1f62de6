import { decodeRef } from '#libs/infra/spicedb';
import type { Question } from '../question.js';
import { DENIED, type Snapshot, type Verdict } from '../snapshot.js';

/** A longer list takes too long to read and to search. */
const MOST_HOLDERS = 2000;

/** All users who hold one permission on one resource, as SpiceDB listed them. It answers for every user at once. */
export class HolderList {
  /** The users, joined by tabs, which no id holds. One string takes a fraction of the memory of a Set. */
  private readonly users: string;

  private constructor(
    users: readonly string[],
    private readonly allowed: Verdict,
  ) {
    this.users = ['', ...users, ''].join('\t');
  }

  /**
   * Undefined if there are too many holders, if the data loops, or if SpiceDB answers with a wildcard.
   * The warnings of `question` are given to every holder, so they must not depend on who asks.
   */
  static async read(snapshot: Snapshot, question: Question): Promise<HolderList | undefined> {
    const { spicedb, tenant, revision } = snapshot;
    const { resource, permission } = snapshot.encode(question);
    if (await snapshot.loops.refusalOf(`${resource}#${permission}`)) return undefined;
    const users: string[] = [];
    for await (const found of spicedb.lookupSubjects(resource, permission, 'user', revision)) {
      const user = decodeRef(tenant, found);
      if (user === undefined || users.push(user) > MOST_HOLDERS) return undefined;
    }
    return new HolderList(users, await snapshot.confirmAllowed(question));
  }

  get characters(): number {
    return this.users.length;
  }

  verdictFor(user: string): Verdict {
    return this.users.includes(`\t${user}\t`) ? this.allowed : DENIED;
  }
}
