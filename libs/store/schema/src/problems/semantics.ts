import type { Composition } from '../compose/composition.js';
import { SchemaGraph } from '../graph.js';
import { memberOf } from '../model.js';
import { missingDeclarations } from '../needs.js';
import type { Position } from '../position.js';
import { safetyProblems } from './unsafe-permissions.js';
import { nameProblems } from './names.js';
import { blocking, errorAt, type Problem, TOP } from './problem.js';

/** SpiceDB's objection to a schema's meaning has no position, but it quotes the names concerned. */
export function objectionProblem(objection: string, { model, locate }: Composition): Problem {
  const types = [...objection.matchAll(/definition `([\w/]+)`|`([\w/]+)#/g)].map((match) => match[1] ?? match[2] ?? '');
  const names = [...objection.matchAll(/[`#](\w+)(?=`)|permissions: ([\w, ]+)/g)].flatMap((match) =>
    (match[1] ?? match[2] ?? '').split(', '),
  );
  const definitions = types.map((type) => model.definitions.get(type));
  // An objection to a relation's subjects names the relation without its type.
  const relation = /^for relation `(\w+)`/.exec(objection)?.[1] ?? '';
  const admitting = [...model.definitions.values()]
    .map(({ relations }) => relations.get(relation))
    .filter((it) => it?.subjects.some(({ path }) => types.includes(path)));
  const members = definitions.flatMap((definition) => names.map((name) => memberOf(definition, name)));
  const places = [...admitting, ...members, ...definitions].map((it): Position | undefined => it && locate(it));
  return errorAt(places.find((place) => place !== undefined) ?? TOP, objection);
}

/**
 * What is wrong with a schema that parses, at positions in the author's file. `objection` is SpiceDB's own to the
 * composed text, if it was asked and had one.
 */
export function semanticProblems(composition: Composition, objection?: string): Problem[] {
  const { model, problems, locate } = composition;
  if (blocking(problems, true).length > 0) return [...problems];
  // A warning about text that the author did not write is not theirs to mend.
  const located = (found: readonly Problem[]): Problem[] =>
    found.flatMap((problem) => {
      const position = locate(problem);
      return position || problem.severity === 'error' ? [{ ...problem, ...(position ?? TOP) }] : [];
    });
  const graph = SchemaGraph.of(model);
  const names = located(nameProblems(graph));
  const lacks = located(missingDeclarations(model).map(({ position = TOP, message }) => errorAt(position, message)));
  const found = [...problems, ...names, ...lacks];
  // Safety is judged only once the schema compiles, since an unknown name makes its findings misleading.
  if (blocking(names, true).length > 0) return found;
  if (objection !== undefined) return [objectionProblem(objection, composition), ...found];
  return [...found, ...located(safetyProblems(graph))];
}
