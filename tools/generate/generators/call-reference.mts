import 'reflect-metadata';
import { CheckServiceModule } from '#apps/check-service';
import { CommandServiceModule } from '#apps/command-service';
import { describeMethod } from '#libs/infra/contract';
import { rpcsOf } from '#libs/infra/transport';
import { code, GENERATED, table } from '../markdown.mjs';

/** The methods that a Nest module and its imports declare. */
function rpcsIn(imported) {
  const listed = (key) => [...(Reflect.getMetadata(key, imported.module ?? imported) ?? []), ...(imported[key] ?? [])];
  const classes = listed('providers').map((provider) => provider.useClass ?? provider);
  return [
    ...classes.flatMap(({ prototype }) => (prototype ? rpcsOf(Object.create(prototype)) : [])),
    ...listed('imports').flatMap(rpcsIn),
  ];
}

export default function callReference() {
  const onCheckService = new Set(rpcsIn(CheckServiceModule).map(({ name }) => name));
  const rpcs = new Map(rpcsIn(CommandServiceModule).map((rpc) => [rpc.name, rpc]));
  const rows = [...rpcs.keys()].sort().map((name) => {
    const { path, scopes } = rpcs.get(name);
    const { method } = describeMethod(name);
    const [summary] = method.comment.replaceAll('\n', ' ').split(/(?<=[.?]) /);
    const marks = `${onCheckService.has(name) ? ' ¹' : ''}${method.responseStream ? ' ²' : ''}`;
    return [code(name) + marks, code(path), scopes.map(code).join(' or '), summary];
  });
  const text = `${GENERATED}

# Calls

The command service answers all of these. Their fields are described in [the .proto files](../../proto/hallpass/v1).

${table(['gRPC, in `hallpass.v1`', 'HTTP `POST`', 'Scope', 'Purpose'], rows)}

¹ The check service answers it too.

² A stream. Over HTTP it is JSON Lines, and an error after the first message is the last line.

Every process also serves \`GET /healthz\`, \`/readyz\`, \`/metrics\` and \`/openapi.json\`.`;
  return [['docs/reference/calls.md', text]];
}
