import type { SchemaGraph } from '../graph.js';
import { lacksOf } from '../needs.js';
import { leakProblems } from './leaks.js';
import { nameProblems } from './names.js';
import { blocking, errorAt, type Problem, TOP } from './problem.js';

/** What is wrong with a schema that parses. `objection` is SpiceDB's own, if it was asked and had one. */
export function meaningProblems(graph: SchemaGraph, objection?: Problem): Problem[] {
  const names = nameProblems(graph);
  const lacks = lacksOf(graph.model).map(({ position = TOP, message }) => errorAt(position, message));
  // What is wrong with a schema that does not compile says little about the one that will.
  if (blocking(names, true).length > 0) return [...names, ...lacks];
  if (objection) return [objection, ...names, ...lacks];
  return [...names, ...lacks, ...leakProblems(graph)];
}
