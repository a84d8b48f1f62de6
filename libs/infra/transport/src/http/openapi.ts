import { Injectable } from '@nestjs/common';
import type protobuf from 'protobufjs';
import { messageTypeOf } from '#libs/infra/contract';
import type { CommandType, FieldType } from '#libs/policy/domain';
import { HTTP_STATUS, packageVersion } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import type { Endpoint } from '../dispatcher.js';

type Schema = Record<string, unknown>;

export interface OpenApiPart {
  readonly paths: Schema;
  readonly schemas: Schema;
}

/** Descriptions of the routes that are not methods of a .proto. */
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

function commandField({ wire, choices, description }: FieldType): Schema {
  const item = wire === 'bool' ? { type: 'boolean' } : { type: 'string', enum: choices };
  return wire === 'repeated string' ? { type: 'array', items: item, description } : { ...item, description };
}

function commandSchema({ name, fields, event, by }: CommandType): Schema {
  const entries = Object.entries(fields);
  return {
    type: 'object',
    description: `Records ${event}. An actor needs ${by.text}.`,
    additionalProperties: false,
    required: ['type', ...entries.filter(([, field]) => !field.optional).map(([field]) => field)],
    properties: {
      type: { type: 'string', const: name },
      ...Object.fromEntries(entries.map(([field, type]) => [field, commandField(type)])),
    },
  };
}

function addMessage(type: protobuf.Type, schemas: Record<string, Schema>): void {
  if (type.name in schemas) return;
  if (type.name === 'Command') {
    for (const command of policy.commands.values()) schemas[command.name] = commandSchema(command);
    const oneOf = [...policy.commands.keys()].map((name) => ({ $ref: pointer(name) }));
    schemas.Command = { oneOf, discriminator: { propertyName: 'type' } };
    return;
  }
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

/** The OpenAPI document of some methods, made from their .proto and the command classes. */
export function openApiDocument(endpoints: Iterable<Endpoint>, parts: Iterable<OpenApiPart>): Schema {
  const schemas: Record<string, Schema> = { Error: ERROR };
  const paths: Record<string, Schema> = {};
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
  for (const part of parts) {
    Object.assign(paths, part.paths);
    Object.assign(schemas, part.schemas);
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Hallpass', version: packageVersion(), license: { name: 'Apache-2.0', identifier: 'Apache-2.0' } },
    paths,
    components: { schemas, securitySchemes: { apiKey: { type: 'http', scheme: 'bearer' } } },
  };
}
