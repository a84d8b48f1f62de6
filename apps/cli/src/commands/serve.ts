import { type Command, Option } from 'commander';
import { loadServerSettings, type Role, ROLES } from '#libs/shared/settings';

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the server')
    .option('--demo', 'load a small invented university as tenant "demo", once')
    .addOption(
      new Option('--role <role>', 'run one app of the stack instead of all three').choices(ROLES).default('all'),
    )
    .addHelpText(
      'after',
      '\nPorts, folders and servers are set in the environment (docs/reference/settings.md):\n' +
        '  HALLPASS_HTTP_PORT=9000 HALLPASS_GRPC_PORT=9001 HALLPASS_DATA_DIR=data hallpass serve',
    )
    .action(async ({ demo, role }: { demo?: boolean; role: Role }) => {
      const settings = loadServerSettings(process.env, role);
      // Loaded only now, so that the other commands start quickly.
      const { serve } = await import('../serve/serve.js');
      await serve(settings, demo ?? false);
    });
}
