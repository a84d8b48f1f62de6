import type { Command } from 'commander';
import type { ExplainEvent, ExplainGate, ExplainResponse } from '#libs/infra/contract';
import { ask, type AtOptions, atOption, printMoment, schemaThenOption } from '../at.js';
import { jsonOption, tenantOption } from '../options.js';
import { EXIT_NO, print } from '../output.js';

function line(mark: string, { words, event }: { words: string; event?: ExplainEvent }): string[] {
  const said = `  ${mark.padEnd(4)}  ${words}`;
  if (!event) return [said];
  const { type, position, actor, time } = event;
  return [said, `          ${type} by ${actor || 'a system of record'}, ${time.slice(0, 19)}Z, event ${position}`];
}

const gateLine = (gate: ExplainGate): string[] => line(gate.open ? 'open' : 'SHUT', gate);

function render({ summary, paths, gates, roles, truncated }: ExplainResponse): string {
  const onPaths = paths.flatMap((path) => path.gates);
  const elsewhere = gates.filter(
    ({ resource, relation }) => relation && !onPaths.some((it) => it.resource === resource && it.relation === relation),
  );
  const sections = [
    [summary],
    ...paths.map((path, index) => [
      paths.length > 1 ? `Path ${index + 1}` : 'Path',
      ...path.steps.flatMap((step) => line('->', step)),
      ...path.gates.flatMap(gateLine),
    ]),
    elsewhere.length > 0 ? ['In the way', ...elsewhere.flatMap(gateLine)] : [],
    roles.length > 0 ? ['Roles that would grant it', ...roles.map(({ words }) => `  ${words}`)] : [],
    truncated ? ['There are more paths or roles than are shown.'] : [],
  ];
  return sections
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}

export function addExplain(program: Command): void {
  program
    .command('explain')
    .description('say why a subject may or may not do something; exits 0 if allowed, 1 if denied, 2 on an error')
    .argument('<subject>', 'user:<id>, guest:<any id> or system_admin:<id>')
    .argument('<permission>')
    .argument('<resource>', 'type:id')
    .addOption(tenantOption())
    .addOption(atOption())
    .addOption(schemaThenOption())
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass explain user:ada view tutorial:first-week -t demo')
    .action(async (subject: string, permission: string, resource: string, options: AtOptions) => {
      const answer = await ask<ExplainResponse>('explain', { subject, permission, resource }, options);
      printMoment(options, answer);
      print(options, answer, () => render(answer));
      if (!answer.allowed) process.exitCode = EXIT_NO;
    });
}
