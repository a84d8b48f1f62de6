import { Injectable } from '@nestjs/common';
import { OpenApiParts } from '#libs/infra/transport';
import { policy } from '#libs/policy/bundled';
import type { CommandType, FieldType } from '#libs/policy/domain';

type Schema = Record<string, unknown>;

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

/** Describes the commands in the OpenAPI document. In JSON a command is a flat object with a `type`, not a protobuf oneof. */
@Injectable()
export class CommandSchemas {
  constructor(openApi: OpenApiParts) {
    const commands = [...policy.commands.values()];
    const oneOf = commands.map(({ name }) => ({ $ref: `#/components/schemas/${name}` }));
    openApi.add({
      paths: {},
      schemas: {
        ...Object.fromEntries(commands.map((command) => [command.name, commandSchema(command)])),
        Command: { oneOf, discriminator: { propertyName: 'type' } },
      },
    });
  }
}
