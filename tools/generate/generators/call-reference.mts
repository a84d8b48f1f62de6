import 'reflect-metadata';
import type { DynamicModule, Provider, Type } from '@nestjs/common';
import { CheckServiceModule } from '#apps/check-service';
import { CommandServiceModule } from '#apps/command-service';
import { describeMethod } from '#libs/infra/contract';
import { type RpcDeclaration, rpcsOf } from '#libs/infra/transport';
import type { GeneratedFile } from '../generator.mjs';
import { code, GENERATED, table } from '../markdown.mjs';

type Module = Type | DynamicModule;

function classOf(provider: Provider): Type[] {
  if (typeof provider === 'function') return [provider];
  return 'useClass' in provider ? [provider.useClass] : [];
}

/** The methods that a Nest module and its imports declare. */
function rpcsIn(imported: Module): RpcDeclaration[] {
  const dynamic = 'module' in imported ? imported : undefined;
  const listed = (key: 'providers' | 'imports'): unknown[] => [
    ...((Reflect.getMetadata(key, dynamic?.module ?? imported) as unknown[] | undefined) ?? []),
    ...(dynamic?.[key] ?? []),
  ];
  const classes = (listed('providers') as Provider[]).flatMap(classOf);
  return [
    ...classes.flatMap((type) => rpcsOf(Object.create(type.prototype as object) as object)),
    ...(listed('imports') as Module[]).flatMap(rpcsIn),
  ];
}

export default function callReference(): GeneratedFile[] {
  const onCheckService = new Set(rpcsIn(CheckServiceModule).map(({ name }) => name));
  const rpcs = new Map(rpcsIn(CommandServiceModule).map((rpc) => [rpc.name, rpc]));
  const rows = [...rpcs.keys()].sort().map((name) => {
    const { path, scopes } = rpcs.get(name)!;
    const { method } = describeMethod(name);
    const [summary = ''] = (method.comment ?? '').replaceAll('\n', ' ').split(/(?<=[.?]) /);
    const marks = `${onCheckService.has(name) ? ' ¹' : ''}${method.responseStream ? ' ²' : ''}`;
    return [code(name) + marks, code(path), scopes.map(code).join(' or '), summary];
  });
  const text = `${GENERATED}

# Calls

The command service answers all of these. Their fields are described in [the .proto files](../../proto/hallpass/v1).

${table(['gRPC, in `hallpass.v1`', 'HTTP `POST`', 'Scope', 'Purpose'], rows)}

A key with the scope \`admin\` may make every call, and one with \`audit\` also those that need \`check\`.

¹ The check service answers it too.

² A stream. Over HTTP it is JSON Lines, and an error after the first message is the last line.

\`POST /v1/inbox\` takes [CloudEvents](../inbox.md#over-http) with the scope \`sync\`, over HTTP only.

Every process also serves \`GET /healthz\`, \`/readyz\`, \`/metrics\` and \`/openapi.json\`.`;
  return [['docs/reference/calls.md', text]];
}
