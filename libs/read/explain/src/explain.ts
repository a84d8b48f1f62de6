import type { Question, Snapshot } from '#libs/read/checks';
import type { ExplainGate, ExplainResponse } from '#libs/infra/contract';
import type { Relationship } from '#libs/policy/domain';
import { entry, HallpassError } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';
import type { Origins } from './origins.js';
import { Evidence } from './reasons/evidence.js';
import type { Gate } from './reasons/gates.js';
import { findReasons } from './reasons/reasons.js';
import { SchemaShape } from './reasons/schema-shape.js';
import { DocComments } from './words/doc-comments.js';
import { summarize } from './words/summary.js';
import { Wording } from './words/wording.js';

export interface ExplainOptions {
  /** What to call the subject, if not what it is checked as. */
  readonly subjectName?: string;
  /** Finds the events that wrote some relationships. Without it, no step names its event. */
  readonly findOrigins?: (relationships: readonly Relationship[]) => Promise<Origins>;
}

const schemaReadings = new WeakMap<SchemaModel, { shape: SchemaShape; comments: DocComments }>();

/** SpiceDB's verdict on a question, with the reasons that SpiceDB gives for its parts at the same snapshot. */
export async function explain(
  snapshot: Snapshot,
  question: Question,
  { subjectName = question.subject, findOrigins }: ExplainOptions = {},
): Promise<ExplainResponse> {
  const [verdict] = await snapshot.decide([question]);
  if (!verdict || verdict instanceof HallpassError) throw verdict ?? new Error('SpiceDB gave no verdict');
  const { shape, comments } = entry(schemaReadings, snapshot.model, () => {
    const shape = new SchemaShape(snapshot.model);
    return { shape, comments: new DocComments(shape) };
  });
  const evidence = new Evidence(snapshot, shape, question.subject);
  const reasons = await snapshot.confirmed(evidence.subjectType === 'system_admin', () =>
    findReasons(evidence, comments, question, verdict),
  );

  const paths = reasons.paths.filter(({ nearMiss }) => !nearMiss);
  const causes = [...paths.flatMap(({ gates }) => gates), ...reasons.gates].flatMap(({ cause }) => cause ?? []);
  const originOf = await findOrigins?.([...paths.flatMap(({ steps }) => steps), ...causes]);
  const wording = new Wording(shape, comments, subjectName, evidence.tenant);
  const toGate = (gate: Gate): ExplainGate => {
    const { open, kind, resource, relation, needs, cause } = gate;
    return { open, kind, resource, relation, words: wording.gate(gate), needs: [...needs], event: originOf?.(cause) };
  };
  return {
    ...verdict,
    summary: summarize(wording, question, verdict.allowed, reasons),
    paths: paths.map(({ steps, gates }) => ({
      steps: steps.map((step) => ({
        resource: step.resource,
        relation: step.relation,
        subject: wording.nameOf(step.subject),
        words: wording.step(step),
        event: originOf?.(step),
      })),
      gates: gates.map(toGate),
    })),
    gates: reasons.gates.map(toGate),
    roles: reasons.roles.map(({ resource, relation }) => ({
      resource,
      relation,
      words: wording.phrase(resource, relation),
    })),
    truncated: evidence.truncated,
  };
}
