import { decodeRef } from '#libs/infra/spicedb';
import { type HallpassError, hasCode, refused } from '#libs/shared/kernel';
import { type ObjectRelation, type RelationshipReader, splitObjectRelation } from '../relationship-reader.js';
import type { SchemaRecursion } from './schema-recursion.js';

/** SpiceDB's default for `--dispatch-max-depth`. */
const MAX_DEPTH = 50;
/** A search gives up once it has met this many objects and relations, and SpiceDB is then left to find out. */
const MAX_VISITED = 5000;
/** With more routes than this down to the depth limit, SpiceDB is not asked. */
const MAX_ROUTES = 200;
const STEPS_NAMED = 8;

/** The data below a permission goes on past SpiceDB's depth limit. */
export interface Overrun {
  /** How many routes reach the limit. A plain loop has one, and each fork in it multiplies them. */
  readonly routes: number;
  /** One of those routes. */
  readonly route: readonly ObjectRelation[];
}

interface Routes {
  count: number;
  readonly first: readonly ObjectRelation[];
}

const DEPTH_LIMIT = "SpiceDB's depth limit";

/** Whether an error is that of a question whose data loops or is nested too deeply. */
export const isTooDeep = (error: unknown): boolean =>
  hasCode(error, 'FAILED_PRECONDITION') && error.message.includes(DEPTH_LIMIT);

/** Finds the loop, or the overlong chain, that keeps SpiceDB from answering. It never makes an answer "allowed". */
export class LoopFinder {
  constructor(
    private readonly reader: RelationshipReader,
    private readonly recursion: SchemaRecursion,
    private readonly tenant: string,
  ) {}

  /** Follows the recursive parts of a permission, level by level, down to the depth limit. */
  async overrunBelow(start: ObjectRelation): Promise<Overrun | undefined> {
    const successors = new Map<ObjectRelation, ObjectRelation[]>();
    let level = new Map<ObjectRelation, Routes>([[start, { count: 1, first: [start] }]]);
    for (let depth = 0; depth < MAX_DEPTH; depth++) {
      const unread = [...level.keys()].filter((it) => !successors.has(it));
      if (level.size === 0 || successors.size + unread.length > MAX_VISITED) return undefined;
      for (const [from, to] of await this.reader.successors(unread, (node) => this.recursion.isUnbounded(node)))
        successors.set(from, to);
      const next = new Map<ObjectRelation, Routes>();
      for (const [from, { count, first }] of level) {
        for (const to of successors.get(from) ?? []) {
          const known = next.get(to);
          if (known) known.count += count;
          else next.set(to, { count, first: [...first, to] });
        }
      }
      level = next;
    }
    const ends = [...level.values()];
    return ends[0] && { routes: ends.reduce((sum, { count }) => sum + count, 0), route: ends[0].first };
  }

  /** Whether `refusalOf` has anything to read. With the bundled schema it never has. */
  canFork(start: ObjectRelation): boolean {
    return this.recursion.canFork(splitObjectRelation(start).node);
  }

  /** The error for a question that would cost SpiceDB so much that other requests would suffer. */
  async refusalOf(start: ObjectRelation): Promise<HallpassError | undefined> {
    if (!this.canFork(start)) return undefined;
    const overrun = await this.overrunBelow(start);
    return overrun && overrun.routes > MAX_ROUTES ? this.errorOf(start, overrun) : undefined;
  }

  errorOf(start: ObjectRelation, overrun: Overrun | undefined): HallpassError {
    const route = overrun?.route ?? [];
    const end = route.findIndex((step, index) => route.indexOf(step) < index);
    const loop = route.slice(route.indexOf(route[end] ?? ''), end + 1);
    const cause =
      end > 0
        ? `the relationships loop, so it would pass ${DEPTH_LIMIT}: ${this.spell(loop)}; remove one relation of that cycle`
        : `the relationships are nested past ${DEPTH_LIMIT}${overrun ? `: ${this.spell(route)}` : ''}; shorten the chain`;
    return refused(`${this.spell([start])} cannot be decided: ${cause}`);
  }

  private spell(steps: readonly ObjectRelation[]): string {
    const named = steps.slice(0, STEPS_NAMED).map((step) => {
      const { object, name } = splitObjectRelation(step);
      return `${decodeRef(this.tenant, object) ?? 'an object of no tenant'}#${name}`;
    });
    return [...named, ...(steps.length > STEPS_NAMED ? ['…'] : [])].join(' -> ');
  }
}
