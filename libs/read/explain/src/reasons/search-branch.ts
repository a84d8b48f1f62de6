import type { Relationship } from '#libs/policy/domain';
import type { Evidence } from './evidence.js';

const BREADTH = 32;

/** How a search got to an object, and how many branches it may still follow from there. */
export class SearchBranch {
  constructor(
    private readonly breadth = BREADTH,
    private readonly trail: readonly string[] = [],
  ) {}

  /** This branch, once it has entered a relation or permission of an object. */
  entering(object: string, name: string): SearchBranch {
    return new SearchBranch(this.breadth, [...this.trail, `${name}@${object}`]);
  }

  /**
   * The links to follow, each with the name to ask for at its far end. This branch's allowance is divided among them, so
   * that a wide tree costs no more than a narrow one. A link that leads back to a visited object is left out.
   */
  fork(
    evidence: Evidence,
    links: readonly Relationship[],
    target?: string,
  ): { link: Relationship; name: string; branch: SearchBranch }[] {
    const ahead = links
      .map((link) => ({ link, name: target ?? link.subjectRelation ?? '' }))
      .filter(({ link, name }) => !this.trail.includes(`${name}@${link.subject}`));
    const followed = evidence.some(ahead, this.breadth);
    const share = Math.floor(this.breadth / followed.length);
    return followed.map((it) => ({ ...it, branch: new SearchBranch(share, this.trail) }));
  }
}
