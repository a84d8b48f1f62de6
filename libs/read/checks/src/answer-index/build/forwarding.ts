import { splitTuple } from '#libs/infra/spicedb';
import { entry, splitRef } from '#libs/shared/kernel';
import { asksAll, type Expression, memberOf } from '#libs/store/schema';
import { MAX_RELATIONSHIPS_READ } from '../../candidates.js';
import type { Snapshot } from '../../snapshot.js';

/** After this many reads of one relation, it is read whole. */
const MAX_SINGLE_READS = 50;
const MAX_STEPS = 8;

/** A permission or relation on one object, in SpiceDB's ids. */
export interface Target {
  readonly object: string;
  readonly name: string;
}

/**
 * Finds the question that another only passes on. With `view = lesson->view`, a section that has one lesson has that
 * lesson's viewers, so one lookup serves all sections of a tutorial.
 */
export class Forwarding {
  private readonly singleReads = new Map<string, number>();
  private readonly wholeRelations = new Map<string, Promise<Map<string, string[]> | undefined>>();

  constructor(private readonly snapshot: Snapshot) {}

  async resolve(start: Target): Promise<Target> {
    let target = start;
    for (let step = 0; step < MAX_STEPS; step++) {
      const { definitions } = this.snapshot.model;
      const expression = definitions.get(splitRef(target.object).type)?.permissions.get(target.name)?.expression;
      const next = expression && (await this.step(target.object, expression));
      if (!next || !memberOf(definitions.get(splitRef(next.object).type), next.name)) break;
      target = next;
    }
    return target;
  }

  private async step(object: string, expression: Expression): Promise<Target | undefined> {
    if (expression.kind === 'relationref') return { object, name: expression.relationName };
    if (expression.kind === 'binary' || expression.kind === 'nil' || asksAll(expression)) return undefined;
    const [only, another] = await this.linked(object, expression.sourceRelation.relationName);
    return only && !another ? { object: only, name: expression.targetRelationOrPermission } : undefined;
  }

  private async linked(object: string, relation: string): Promise<string[]> {
    const { type, id } = splitRef(object);
    const key = `${type}#${relation}`;
    const reads = (this.singleReads.get(key) ?? 0) + 1;
    this.singleReads.set(key, reads);
    const whole =
      reads > MAX_SINGLE_READS && (await entry(this.wholeRelations, key, () => this.readWhole(type, relation)));
    return whole ? (whole.get(object) ?? []) : this.snapshot.reader.subjects({ type, id, relation });
  }

  private async readWhole(type: string, relation: string): Promise<Map<string, string[]> | undefined> {
    const { spicedb, tenant, revision } = this.snapshot;
    const linked = new Map<string, string[]>();
    let count = 0;
    for await (const { tuples } of spicedb.read({ type, relation, idPrefix: `${tenant}/` }, revision)) {
      if ((count += tuples.length) > MAX_RELATIONSHIPS_READ) return undefined;
      for (const { resource, subject } of tuples.map(splitTuple)) entry(linked, resource, () => []).push(subject);
    }
    return linked;
  }
}
