import { credentials, loadPackageDefinition, Metadata } from '@grpc/grpc-js';
import { loadServices, toCommandMessage } from '#libs/infra/contract';

const { CheckService, CommandService } = loadPackageDefinition(loadServices()).hallpass.v1;

/** A plain grpc-js caller of one Hallpass process. */
export class Caller {
  #metadata = new Metadata();

  constructor({ grpcAddress, key }, tenant) {
    const connect = (Service) => new Service(grpcAddress, credentials.createInsecure(), { 'grpc.enable_channelz': 0 });
    this.#metadata.set('authorization', `Bearer ${key}`);
    this.checks = connect(CheckService);
    this.commands = connect(CommandService);
    this.tenant = tenant;
  }

  read(method, request) {
    return this.#call(this.checks, method, request);
  }

  async allowed(check) {
    return (await this.read('Check', check)).allowed;
  }

  /** Commands in their JSON form. */
  execute(commands, options = {}) {
    return this.#call(this.commands, 'Execute', { ...options, commands: commands.map(toCommandMessage) });
  }

  /** One command, which must become visible. */
  async write(command) {
    const answer = await this.execute([command]);
    if (!answer.visible) throw new Error(`${command.type} did not become visible`);
    return answer;
  }

  close() {
    this.checks.close();
    this.commands.close();
  }

  #call(client, method, request) {
    return new Promise((resolve, reject) =>
      client[method]({ tenant: this.tenant, ...request }, this.#metadata, (error, response) =>
        error ? reject(error) : resolve(response),
      ),
    );
  }
}

/** The value of one line of a process's /metrics. */
export async function metric({ url, key }, name) {
  const text = await (await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${key}` } })).text();
  const line = text.split('\n').find((it) => it.startsWith(`hallpass_${name} `));
  return Number(line?.split(' ')[1] ?? 0);
}
