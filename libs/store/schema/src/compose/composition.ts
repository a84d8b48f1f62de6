import type { SchemaModel } from '../model.js';
import type { Position } from '../position.js';
import type { Problem } from '../problems/problem.js';

/** What an author's file becomes before SpiceDB is given it. */
export interface Composition {
  /** Of the composed text. */
  readonly model: SchemaModel;
  /** What composing found, at positions in the author's file. With an error among them, `model` is of no use. */
  readonly problems: readonly Problem[];
  /** The place in the author's file of a place in the composed text; undefined where the text is not theirs. */
  readonly locate: (position: Position) => Position | undefined;
}
