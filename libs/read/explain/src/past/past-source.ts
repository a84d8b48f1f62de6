import type { Question } from '#libs/read/checks';
import type { PastTenant, PlannedQuestions } from '#libs/read/history';
import { splitRef } from '#libs/shared/kernel';
import { nodeOf, SchemaGraph, type SchemaModel, splitNode } from '#libs/store/schema';
import type { Source } from '../source.js';

/**
 * All that explaining a question can ask: its permission and warnings, and every relation of the types that those
 * read, such as the status that a course has in place of the one that is needed.
 */
export function plannedToExplain(model: SchemaModel, { subject, permission, resource }: Question): PlannedQuestions {
  const { type } = splitRef(resource);
  const warnings = model.definitions.get(type)?.api.get(permission) ?? [];
  const asked = [permission, ...warnings.map((it) => it.permission)].map((name) => nodeOf(type, name));
  const read = [...SchemaGraph.of(model).below(asked)].map((node) => splitNode(node).type);
  const relations = [...new Set([...read, 'tenant', 'platform'])].flatMap((it) =>
    [...(model.definitions.get(it)?.relations.keys() ?? [])].map((name) => nodeOf(it, name)),
  );
  // The resource's own relationships show that it exists. A tenant's are too many, and one of them is read anyway.
  return { model, subject, permissions: [...asked, ...relations], resource: type === 'tenant' ? undefined : resource };
}

/** `past` must have been opened with `plannedToExplain`, for this subject. */
export function pastSource(past: PastTenant, model: SchemaModel, subject: string): Source {
  const ask = past.inquiry(model, subject);
  return {
    tenant: past.tenant,
    model,
    covers: () => true,
    decide: (questions) => ask(questions, (snapshot) => snapshot.decide(questions)),
    holds: (questions) => ask(questions, (snapshot) => snapshot.holds(questions)),
    confirmed: (_, read) => read(),
    read: (filter, most) => past.read(model, filter, most),
    anywhere: async (asker, name, type) => (await past.resources(model, asker, name, type))[0],
  };
}
