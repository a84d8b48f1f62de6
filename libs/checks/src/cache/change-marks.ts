import type { Relationship } from '#libs/domain';
import { entry, splitRef } from '#libs/kernel';
import type { Question } from '../question.js';
import type { SchemaReach } from './reach.js';

/** Past this many marks, one mark on everything replaces them. */
const MAX_MARKS = 20_000;

/** For any question, the last position in a tenant's log that could have changed its answer. */
export class ChangeMarks {
  private readonly resources = new Map<string, number>();
  private readonly types = new Map<string, number>();
  /** By subject, then by resource type. */
  private readonly subjects = new Map<string, Map<string, number>>();

  constructor(
    private readonly reach: SchemaReach,
    /** Nothing is known of what happened up to here. */
    private floor: number,
  ) {}

  /** `type` is the resource's. */
  lastChange({ subject, resource }: Question, type: string): number {
    return Math.max(
      this.floor,
      this.types.get(type) ?? 0,
      this.resources.get(resource) ?? 0,
      this.subjects.get(subject)?.get(type) ?? 0,
    );
  }

  /** Notes that a relationship was written or deleted. */
  mark({ resource, relation, subject, subjectRelation, wildcard }: Relationship, position: number): void {
    const { type } = splitRef(resource);
    const { elsewhere, walked } = this.reach.of(type, relation);
    if (walked || wildcard || subjectRelation) {
      this.resources.set(resource, position);
      for (const other of elsewhere) this.types.set(other, position);
    } else {
      const own = entry(this.subjects, subject, () => new Map());
      for (const affected of [type, ...elsewhere]) own.set(affected, position);
    }
    if (this.resources.size + this.subjects.size > MAX_MARKS) this.markAll(position);
  }

  markAll(position: number): void {
    this.floor = position;
    this.resources.clear();
    this.types.clear();
    this.subjects.clear();
  }
}
