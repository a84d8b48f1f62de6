import { MAX_BATCH } from '#libs/infra/contract';
import type { OpenApiPart } from '#libs/infra/transport';
import { SEMANTICS } from './evaluation.js';
import { DISCOVERY, discoveryDocument, OPERATIONS } from './operations.js';
import { MAX_LIMIT } from './page.js';

type Schema = Record<string, unknown>;

const text = { type: 'string' };
const named = (name: string): Schema => ({ $ref: `#/components/schemas/AuthZen${name}` });
const list = (items: Schema): Schema => ({ type: 'array', items });
const object = (required: Schema, optional: Schema = {}): Schema => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

const [subject, resource, action] = [named('Entity'), named('Entity'), named('Action')];
const [context, decision] = [named('Context'), named('Decision')];
const sought = object({ type: text });
const error = object({ status: { type: 'integer' }, message: text });
const page = object(
  {},
  { token: text, limit: { type: 'integer', minimum: 0, description: `A page holds at most ${MAX_LIMIT}.` } },
);
const results = (item: Schema): Schema =>
  object(
    { page: object({ next_token: text, count: { type: 'integer' } }), results: list(item) },
    { context: object({ error }) },
  );
const defaults = { subject, action, resource, context };
const evaluations = { ...list(object({}, defaults)), maxItems: MAX_BATCH };
const options = object({}, { evaluations_semantic: { ...text, enum: [...SEMANTICS.keys()] } });

const SHAPES: Record<keyof typeof OPERATIONS, [id: string, summary: string, request: Schema, response: Schema]> = {
  access_evaluation_endpoint: [
    'Evaluation',
    'May this subject do this to this resource?',
    object({ subject, action, resource }, { context }),
    decision,
  ],
  access_evaluations_endpoint: [
    'Evaluations',
    'Several evaluations against one state of the tenant.',
    object({}, { ...defaults, evaluations, options }),
    { oneOf: [object({ evaluations: list(decision) }), decision] },
  ],
  search_subject_endpoint: [
    'SearchSubject',
    'The subjects of one type who may do this to this resource.',
    object({ subject: sought, action, resource }, { context, page }),
    results(subject),
  ],
  search_resource_endpoint: [
    'SearchResource',
    'The resources of one type to which this subject may do this.',
    object({ subject, action, resource: sought }, { context, page }),
    results(resource),
  ],
  search_action_endpoint: [
    'SearchAction',
    'Everything that this subject may do to this resource.',
    object({ subject, resource }, { context, page }),
    results(action),
  ],
};

const json = (schema: Schema): Schema => ({ 'application/json': { schema } });

function operation(id: string, description: string, response: Schema): Schema {
  return {
    operationId: `AuthZen${id}`,
    tags: ['AuthZEN'],
    description,
    parameters: [{ name: 'tenant', in: 'path', required: true, schema: text }],
    responses: {
      200: { description: 'The answer.', content: json(response) },
      default: { description: 'An error.', content: { 'text/plain': { schema: text } } },
    },
  };
}

export function openApiPart(): OpenApiPart {
  const paths: Schema = {};
  for (const [key, { path }] of Object.entries(OPERATIONS)) {
    const [id, summary, request, response] = SHAPES[key as keyof typeof OPERATIONS];
    const requestBody = { required: true, content: json(request) };
    paths[`/tenants/{tenant}${path}`] = {
      post: { ...operation(id, summary, response), security: [{ apiKey: ['check'] }], requestBody },
    };
  }
  const urls = object(Object.fromEntries(Object.keys(discoveryDocument('')).map((key) => [key, text])));
  paths[`${DISCOVERY}/tenants/{tenant}`] = { get: operation('Discovery', "The URLs of a tenant's endpoints.", urls) };
  return {
    paths,
    schemas: {
      AuthZenEntity: object({ type: text, id: text }),
      AuthZenAction: object({ name: text }),
      AuthZenContext: object({}, { hallpass: object({}, { atLeast: text, consistency: text }) }),
      AuthZenDecision: object(
        { decision: { type: 'boolean' } },
        { context: object({}, { error, warnings: list(text) }) },
      ),
    },
  };
}
