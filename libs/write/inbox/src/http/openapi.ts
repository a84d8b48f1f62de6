import { MAX_BATCH } from '#libs/infra/contract';
import type { OpenApiPart } from '#libs/infra/transport';
import { BATCHED, STRUCTURED } from './binding.js';

export const INBOX_PATH = '/v1/inbox';

type Schema = Record<string, unknown>;

const text = (description: string): Schema => ({ type: 'string', description });
const named = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });

const ATTRIBUTES = {
  specversion: { type: 'string', const: '1.0' },
  id: text('With `source`, identifies the event within its tenant.'),
  source: text('The name of the sender.'),
  type: text('The event that a command records, such as `hallpass.v1.TeamMemberAdded`.'),
  tenant: text('A key that is bound to a tenant may leave it out.'),
  time: text('RFC 3339. It orders the event against the revocations of other requests.'),
};

const DATA = { type: 'object', description: 'The fields of the command that records the event.' };

const RESULT = {
  source: text("The event's, if it could be read."),
  id: text("The event's, if it could be read."),
  outcome: { type: 'string', enum: ['applied', 'duplicate', 'dead'] },
  token: text('Unless dead: what a read can pass as `atLeast`.'),
  deadLetter: { type: 'integer', description: 'If dead: the id of its dead letter.' },
  code: text('If dead: the status that the same command would have got.'),
  reason: text('If dead: why, and the way out.'),
};

export function openApiPart(): OpenApiPart {
  const post = {
    operationId: 'Inbox',
    tags: ['Inbox'],
    description: 'Takes CloudEvents in structured, binary or batch mode, one by one and in order.',
    security: [{ apiKey: ['sync'] }],
    parameters: Object.entries(ATTRIBUTES).map(([name, schema]) => {
      return { name: `ce-${name}`, in: 'header', description: 'In binary mode.', schema };
    }),
    requestBody: {
      required: true,
      content: {
        [STRUCTURED]: { schema: named('InboxEvent') },
        [BATCHED]: { schema: { type: 'array', items: named('InboxEvent'), maxItems: MAX_BATCH } },
        'application/json': { schema: DATA },
      },
    },
    responses: {
      200: {
        description: 'Every event is stored.',
        content: { 'application/json': { schema: named('InboxResponse') } },
      },
      default: { description: 'An error.', content: { 'application/json': { schema: named('Error') } } },
    },
  };
  return {
    paths: { [INBOX_PATH]: { post } },
    schemas: {
      InboxEvent: {
        type: 'object',
        required: ['specversion', 'id', 'source', 'type'],
        properties: { ...ATTRIBUTES, data: DATA, data_base64: text('In place of `data`.') },
      },
      InboxResponse: {
        type: 'object',
        properties: {
          results: { type: 'array', items: { type: 'object', properties: RESULT }, description: 'In order.' },
          visible: { type: 'boolean', description: 'True once every read reflects what was applied.' },
        },
      },
    },
  };
}
