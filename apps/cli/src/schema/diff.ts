import type { DiffPlan, DiffSchemaResponse, DiffScope, HolderChange } from '#libs/infra/contract';
import { Api } from '../api.js';
import type { CommonOptions } from '../options.js';
import { print } from '../output.js';
import { showingProgress } from '../progress-line.js';
import { describeDefinitions } from './changes.js';
import { readSchemaFile } from './files.js';

export interface DiffOptions extends CommonOptions {
  readonly extension?: string;
  readonly sample?: number;
  readonly all?: boolean;
}

const isSampled = ({ compared, resources }: DiffScope): boolean => compared < resources;

function describeScope(scope: DiffScope): string {
  const [compared, resources] = [scope.compared, scope.resources].map((count) => count.toLocaleString('en'));
  const extent = isSampled(scope) ? `a SAMPLE of ${compared} of ${resources}` : `all ${resources}`;
  return `  ${scope.type} (${extent}): ${scope.permissions.join(', ')}`;
}

function describePlan({ version, position, definitions, scopes, warnings }: DiffPlan, tenant?: string): string[] {
  if (definitions.length === 0) return [...warnings, `No definition differs from version ${version}.`];
  const data = tenant ? `tenant ${tenant} at position ${position}` : 'the platform';
  const compared = scopes.length > 0 ? ['', `Compared on ${data}:`, ...scopes.map(describeScope)] : [];
  return [...warnings, `Changes from version ${version}:`, ...describeDefinitions(definitions), ...compared, ''];
}

function describeChange({ resource, permission, gained, lost }: HolderChange): string[] {
  return [
    ...gained.map((subject) => `+ ${subject} gains ${permission} on ${resource}`),
    ...lost.map((subject) => `- ${subject} loses ${permission} on ${resource}`),
  ];
}

export async function diff(path: string | undefined, options: DiffOptions): Promise<void> {
  const { tenant, sample, all, json } = options;
  const request = { ...(await readSchemaFile(path, options.extension)), tenant, sample, all };
  const say = (lines: string[]): void => {
    if (!json) print({}, undefined, () => lines.join('\n'));
  };
  let plan: DiffPlan | undefined;
  const changes: HolderChange[] = [];
  let [gains, losses] = [0, 0];
  for await (const message of showingProgress(new Api().stream<DiffSchemaResponse>('/v1/schema/diff', request))) {
    const { change } = message;
    if (message.plan) say(describePlan((plan = message.plan), tenant));
    if (!change) continue;
    say(describeChange(change));
    if (json) changes.push(change);
    gains += change.gained.length;
    losses += change.lost.length;
  }
  const sampled = plan?.scopes.some(isSampled) ?? false;
  print(options, { ...plan, sampled, changes }, () => {
    if (!plan?.definitions.length) return '';
    if (!tenant) return "No tenant's data was compared; add --tenant to see who would gain or lose.";
    return `${gains} gained, ${losses} lost${sampled ? ' in the sample; add --all to compare every resource' : ''}.`;
  });
}
