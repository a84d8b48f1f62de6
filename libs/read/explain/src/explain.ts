import type { Question, Snapshot } from '#libs/read/checks';
import type { ExplainGate, ExplainResponse } from '#libs/infra/contract';
import type { Relationship } from '#libs/policy/domain';
import { entry, HallpassError } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';
import type { Origins } from './origins.js';
import { Evidence } from './reasons/evidence.js';
import type { Gate } from './reasons/gates.js';
import { findReasons } from './reasons/reasons.js';
import { Shape } from './reasons/shape.js';
import { Comments } from './words/comments.js';
import { summarize } from './words/summary.js';
import { Wording } from './words/wording.js';

export interface ExplainOptions {
  /** What to call the subject, if not what it is checked as. */
  readonly subjectName?: string;
  /** Without it, no step names its event. */
  readonly findOrigins?: (relationships: readonly Relationship[]) => Promise<Origins>;
}

const studied = new WeakMap<SchemaModel, { shape: Shape; comments: Comments }>();

/** SpiceDB's verdict on a question, with the reasons that SpiceDB gives for its parts at the same snapshot. */
export async function explain(
  snapshot: Snapshot,
  question: Question,
  { subjectName = question.subject, findOrigins }: ExplainOptions = {},
): Promise<ExplainResponse> {
  const [verdict] = await snapshot.decide([question]);
  if (!verdict || verdict instanceof HallpassError) throw verdict ?? new Error('SpiceDB gave no verdict');
  const { shape, comments } = entry(studied, snapshot.model, () => {
    const shape = new Shape(snapshot.model);
    return { shape, comments: new Comments(shape) };
  });
  const evidence = new Evidence(snapshot, shape, question.subject);
  const reasons = await snapshot.confirmed(evidence.subjectType === 'system_admin', () =>
    findReasons(evidence, comments, question, verdict),
  );

  const paths = reasons.ways.filter(({ astray }) => !astray);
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
