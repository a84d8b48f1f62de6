import { credentials, Metadata, type ServiceClientConstructor, type ServiceError } from '@grpc/grpc-js';
import {
  type BatchCheckItem,
  type BatchCheckResponse,
  type CheckResponse,
  type CommandJson,
  type ExecuteResponse,
  type LookupResourcesRequest,
  type LookupResourcesResponse,
  toCommandMessage,
} from '#libs/infra/contract';
import type { RunningServer } from '../../test/support/server.mjs';
import { CheckService, CommandService } from './services.mjs';

type Client = InstanceType<ServiceClientConstructor>;
type UnaryMethod<Response> = (
  request: object,
  metadata: Metadata,
  done: (error: ServiceError | null, response: Response) => void,
) => void;
export type Endpoint = Pick<RunningServer, 'grpcAddress' | 'key'>;

/** Calls one Hallpass process with plain grpc-js, so that nothing of the client library is measured. */
export class GrpcCaller {
  readonly #metadata = new Metadata();
  readonly #checks: Client;
  readonly #commands: Client;
  readonly #tenant: string;

  constructor({ grpcAddress, key }: Endpoint, tenant: string) {
    const connect = (Service: ServiceClientConstructor): Client =>
      new Service(grpcAddress, credentials.createInsecure(), { 'grpc.enable_channelz': 0 });
    this.#metadata.set('authorization', `Bearer ${key}`);
    this.#checks = connect(CheckService);
    this.#commands = connect(CommandService);
    this.#tenant = tenant;
  }

  batchCheck(checks: readonly BatchCheckItem[]): Promise<BatchCheckResponse> {
    return this.#call(this.#checks, 'BatchCheck', { checks });
  }

  lookupResources(request: Partial<LookupResourcesRequest>): Promise<LookupResourcesResponse> {
    return this.#call(this.#checks, 'LookupResources', request);
  }

  async allowed(check: BatchCheckItem): Promise<boolean> {
    return (await this.#call<CheckResponse>(this.#checks, 'Check', check)).allowed;
  }

  execute(
    commands: readonly CommandJson[],
    options: { idempotencyKey?: string; actor?: string } = {},
  ): Promise<ExecuteResponse> {
    return this.#call(this.#commands, 'Execute', { ...options, commands: commands.map(toCommandMessage) });
  }

  /** One command, which must become visible. */
  async write(command: CommandJson): Promise<ExecuteResponse> {
    const answer = await this.execute([command]);
    if (!answer.visible) throw new Error(`${command.type} did not become visible`);
    return answer;
  }

  close(): void {
    this.#checks.close();
    this.#commands.close();
  }

  #call<Response>(client: Client, method: string, request: object): Promise<Response> {
    return new Promise((resolve, reject) => {
      const send = client[method] as UnaryMethod<Response>;
      send.call(client, { tenant: this.#tenant, ...request }, this.#metadata, (error, response) =>
        error ? reject(error) : resolve(response),
      );
    });
  }
}

/** The value of one line of a process's /metrics. */
export async function metric({ url, key }: RunningServer, name: string): Promise<number> {
  const text = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${key}` } })).text();
  const line = text.split('\n').find((it) => it.startsWith(`hallpass_${name} `));
  return Number(line?.split(' ')[1] ?? 0);
}
