import { type Command, Option } from 'commander';
import { loadServerSettings, type Role, ROLES } from '#libs/settings';

export function addServe(program: Command): void {
  program
    .command('serve')
    .description('run the server')
    .option('--demo', 'load a small invented university as tenant "demo", once')
    .addOption(
      new Option('--role <role>', 'run one app of the stack instead of all three').choices(ROLES).default('all'),
    )
    .action(async ({ demo, role }: { demo?: boolean; role: Role }) => {
      const settings = loadServerSettings(process.env, role);
      // Loaded only now, so that the other commands start quickly.
      const { serve } = await import('../serve/serve.js');
      await serve(settings, demo ?? false);
    });
}
