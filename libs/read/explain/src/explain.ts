import type { Question } from '#libs/read/checks';
import type { ExplainGate, ExplainResponse } from '#libs/infra/contract';
import type { Relationship } from '#libs/policy/domain';
import { entry, HallpassError } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';
import type { Origins } from './origins.js';
import { Evidence } from './reasons/evidence.js';
import type { Gate } from './reasons/gates.js';
import { type InactiveGrant, inactiveReasons } from './reasons/inactive-finder.js';
import { findReasons } from './reasons/reasons.js';
import { SchemaShape } from './reasons/schema-shape.js';
import type { Source } from './source.js';
import { DocComments } from './words/doc-comments.js';
import { wordInactive } from './words/inactive.js';
import { summarize } from './words/summary.js';
import { Wording } from './words/wording.js';

export interface ExplainOptions {
  /** What to call the subject, if not what it is checked as. */
  readonly subjectName?: string;
  /** Finds the events that wrote some relationships. Without it, no step names its event. */
  readonly findOrigins?: (relationships: readonly Relationship[]) => Promise<Origins>;
  /** Finds the grants around the question that are pending, suspended or over. */
  readonly findInactiveGrants?: () => Promise<readonly InactiveGrant[]>;
}

const schemaReadings = new WeakMap<SchemaModel, { shape: SchemaShape; comments: DocComments }>();

function toInactiveGate(grant: InactiveGrant): ExplainGate {
  const { state: kind, resource, role: relation } = grant;
  return { open: false, kind, resource, relation, words: wordInactive(grant), needs: [] };
}

/** SpiceDB's verdict on a question, with the reasons that SpiceDB gives for its parts at the same source. */
export async function explain(
  source: Source,
  question: Question,
  { subjectName = question.subject, findOrigins, findInactiveGrants }: ExplainOptions = {},
): Promise<ExplainResponse> {
  const [verdict] = await source.decide([question]);
  if (!verdict || verdict instanceof HallpassError) throw verdict ?? new Error('SpiceDB gave no verdict');
  const { shape, comments } = entry(schemaReadings, source.model, () => {
    const shape = new SchemaShape(source.model);
    return { shape, comments: new DocComments(shape) };
  });
  const evidence = new Evidence(source, shape, question.subject);
  const candidates = (!verdict.allowed && (await findInactiveGrants?.())) || [];
  const [inactive, reasons] = await source.confirmed(
    evidence.subjectType === 'system_admin',
    async () =>
      [
        await inactiveReasons(evidence, candidates, question),
        await findReasons(evidence, comments, question, verdict),
      ] as const,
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
    summary:
      inactive.length > 0
        ? `Denied: ${inactive.map(wordInactive).join(', and ')}.`
        : summarize(wording, question, verdict.allowed, reasons),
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
    gates: [...inactive.map(toInactiveGate), ...reasons.gates.map(toGate)],
    roles: reasons.roles.map(({ resource, relation }) => ({
      resource,
      relation,
      words: wording.phrase(resource, relation),
    })),
    truncated: evidence.truncated,
  };
}
