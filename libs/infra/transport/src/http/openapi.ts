import { Injectable } from '@nestjs/common';
import type protobuf from 'protobufjs';
import { messageTypeOf } from '#libs/infra/contract';
import { HTTP_STATUS, packageVersion } from '#libs/shared/kernel';
import type { Endpoint } from '../dispatcher.js';

type Schema = Record<string, unknown>;

export interface OpenApiPart {
  readonly paths: Schema;
  readonly schemas: Schema;
}

/** What the .proto files do not describe: other routes, and messages whose JSON form differs, which these replace. */
@Injectable()
export class OpenApiParts extends Set<OpenApiPart> {}

const pointer = (name: string): string => `#/components/schemas/${name}`;
const json = (name: string, type = 'application/json'): Schema => ({ [type]: { schema: { $ref: pointer(name) } } });
const prose = (comment: string | null): string | undefined => comment?.replaceAll('\n', ' ');

const ERROR: Schema = {
  type: 'object',
  required: ['error'],
  properties: {
    error: {
      type: 'object',
      required: ['code', 'message'],
      properties: { code: { type: 'string', enum: Object.keys(HTTP_STATUS) }, message: { type: 'string' } },
    },
  },
};

function addMessage(type: protobuf.Type, schemas: Record<string, Schema>): void {
  if (type.name in schemas) return;
  const properties: Record<string, Schema> = {};
  schemas[type.name] = { type: 'object', description: prose(type.comment), properties };
  for (const field of type.fieldsArray) {
    const inner = messageTypeOf(field);
    if (inner) addMessage(inner, schemas);
    const scalar = { string: 'string', bool: 'boolean', double: 'number' }[field.type] ?? 'integer';
    const item = inner ? { $ref: pointer(inner.name) } : { type: scalar };
    properties[field.name] = {
      ...(field.repeated
        ? { type: 'array', items: item }
        : field.map
          ? { type: 'object', additionalProperties: item }
          : item),
      description: prose(field.comment),
    };
  }
}

/** The OpenAPI document of some methods, made from their .proto and the parts that libraries have added. */
export function openApiDocument(endpoints: Iterable<Endpoint>, parts: ReadonlySet<OpenApiPart>): Schema {
  const schemas: Record<string, Schema> = { Error: ERROR };
  const paths: Record<string, Schema> = {};
  for (const part of parts) Object.assign(schemas, part.schemas);
  for (const { path, method, request, response, scopes } of endpoints) {
    addMessage(request, schemas);
    addMessage(response, schemas);
    const answer = method.responseStream
      ? {
          description: 'One message per line. An error may be the last line.',
          content: json(response.name, 'application/x-ndjson'),
        }
      : { description: 'The answer.', content: json(response.name) };
    paths[path] = {
      post: {
        operationId: method.name,
        tags: [method.parent?.name],
        description: prose(method.comment),
        security: scopes.map((scope) => ({ apiKey: [scope] })),
        requestBody: { required: true, content: json(request.name) },
        responses: { 200: answer, default: { description: 'An error.', content: json('Error') } },
      },
    };
  }
  for (const part of parts) Object.assign(paths, part.paths);
  return {
    openapi: '3.1.0',
    info: { title: 'Hallpass', version: packageVersion(), license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
    paths,
    components: { schemas, securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } } },
  };
}
