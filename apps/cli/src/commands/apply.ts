import type { Command } from 'commander';
import type { ExecuteResponse } from '#libs/infra/contract';
import { chunks, invalid, located, quote } from '#libs/shared/kernel';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption } from '../options.js';
import { plural, print } from '../output.js';

interface ApplyOptions extends CommonOptions {
  readonly actor?: string;
  readonly idempotencyKey?: string;
  readonly split?: boolean;
}

async function apply(path: string, options: ApplyOptions): Promise<void> {
  const [{ readCommandFile }, { warnOfDoubledIds }, { MAX_BATCH }] = await Promise.all([
    import('../command-file.js'),
    import('../doubled-ids.js'),
    import('#libs/infra/contract'),
  ]);
  const { commands, ...file } = await readCommandFile(path);
  const agreed = (name: 'tenant' | 'actor' | 'idempotencyKey'): string | undefined => {
    if (options[name] !== undefined && file[name] !== undefined && options[name] !== file[name]) {
      throw invalid(
        `${path} has ${name} ${quote(file[name])}, but ${quote(options[name])} was asked for; drop one of them`,
      );
    }
    return options[name] ?? file[name];
  };
  const [tenant, actor, key] = [agreed('tenant'), agreed('actor'), agreed('idempotencyKey')];
  const split = commands.length > MAX_BATCH;
  if (split) {
    if (!options.split) {
      throw invalid(
        `${path} has ${commands.length} commands, and only ${MAX_BATCH} can be all or nothing; add --split to send it in parts`,
      );
    }
    const { policy } = await import('#libs/policy/bundled');
    commands.forEach((command, index) => policy.parseCommand(command, `commands[${index}]`));
  }

  warnOfDoubledIds([commands]);
  const api = new Api();
  let total: ExecuteResponse = { token: '', visible: true, events: 0 };
  for (const [index, part] of [...chunks(commands, MAX_BATCH)].entries()) {
    const idempotencyKey = key && split ? `${key}/${index}` : key;
    try {
      const answer = await api.call<ExecuteResponse>('/v1/commands', {
        tenant,
        actor,
        idempotencyKey,
        source: file.source,
        commands: part,
      });
      total = { ...answer, events: total.events + answer.events };
    } catch (error) {
      throw index === 0
        ? error
        : located(`the first ${index * MAX_BATCH} commands were applied; counting on from there`, error);
    }
  }
  const state = total.visible ? 'visible' : 'stored, but not visible yet';
  print(options, total, () => `${plural(commands.length, 'command')}, ${plural(total.events, 'event')}: ${state}`);
}

export function addApply(program: Command): void {
  program
    .command('apply')
    .description('send the commands in a JSON, JSON Lines or YAML file, all or nothing')
    .argument('<file>', 'the file, or - for standard input')
    .addOption(tenantOption())
    .option('--actor <subject>', 'act as user:<id> or system_admin:<id>; without it, as a system of record')
    .option('--idempotency-key <key>', 'make it safe to run again')
    .option('--split', 'send a file of over 1,000 commands in parts, each all or nothing')
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  echo \'{"type": "RegisterUser", "user": "zoe"}\' | hallpass apply - -t demo')
    .action(apply);
}
