import type { Finding, Outcome } from '#libs/admin/roster';
import { plural, table } from '../output.js';

const LINES_SHOWN = 10;

/** What `--json` prints. */
export interface Summary extends Omit<Outcome, 'plan'> {
  readonly tenant: string;
  readonly source: string;
  readonly asOf: string;
  readonly dryRun: boolean;
  readonly createsTenant: boolean;
  readonly changes: Readonly<Record<string, number>>;
  readonly commands: number;
  readonly needsForce: boolean;
  readonly skipped: readonly Finding[];
  readonly warnings: readonly Finding[];
  readonly events: number;
  readonly visible: boolean;
  /** Empty if nothing was sent. */
  readonly token: string;
}

const number = (count: number): string => count.toLocaleString('en');

function describe({ file, lines, message }: Finding): string {
  const more = lines.length > LINES_SHOWN ? ` and ${number(lines.length - LINES_SHOWN)} more` : '';
  const where = `, line${lines.length > 1 ? 's' : ''} ${lines.slice(0, LINES_SHOWN).join(', ')}${more}`;
  return `${file}${lines.length > 0 ? where : ''}: ${message}`;
}

function section(title: string, body: string): string[] {
  return body === '' ? [] : [title, body.replace(/^/gm, '  ')];
}

export function losses({ grants, users }: Pick<Summary, 'grants' | 'users'>): string {
  return `${number(grants.lost)} of the ${plural(grants.of, 'grant')} and ${number(users.lost)} of the ${plural(users.of, 'user')} from earlier imports`;
}

function ending({ dryRun, commands, events, visible, needsForce, createsTenant }: Summary): string {
  if (commands === 0 && !createsTenant) return 'Nothing to change.';
  if (dryRun)
    return `Dry run: ${plural(commands, 'command')} not sent.${needsForce ? ' A real run needs --force.' : ''}`;
  return `${plural(commands, 'command')}, ${plural(events, 'event')}: ${visible ? 'visible' : 'stored, but not visible yet'}.`;
}

export function summaryText(summary: Summary): string {
  const { current, ended, future, deleted, withoutAccess } = summary.enrollments;
  const enrollments = Object.entries({ ended, 'not begun': future, deleted, 'in a role without access': withoutAccess })
    .filter(([, count]) => count > 0)
    .map(([label, count]) => `, ${number(count)} ${label}`);
  const onlyDates =
    current === 0 && ended + future > 0 ? ' None grants anything on that day; --as-of picks another.' : '';
  const skippedRows = summary.skipped.reduce((sum, { lines }) => sum + lines.length, 0);
  return [
    ...section('Read', table(summary.files.map(({ file, mode, rows }) => [file, mode, plural(rows, 'row')]))),
    `Enrollments on ${summary.asOf}: ${number(current)} current${enrollments.join('')}.${onlyDates}`,
    ...section(`Skipped ${plural(skippedRows, 'row')}`, summary.skipped.map(describe).join('\n')),
    ...section('Warnings', summary.warnings.map(describe).join('\n')),
    ...(summary.createsTenant ? [`Tenant ${summary.tenant} is new.`] : []),
    ...section('Changes', table(Object.entries(summary.changes).map(([type, count]) => [type, number(count)]))),
    ...(summary.grants.lost + summary.users.lost > 0 ? [`This removes ${losses(summary)}.`] : []),
    ...(summary.shielded > 0
      ? [`Kept ${plural(summary.shielded, 'grant')} that may belong to faulty rows. Correct those, and import again.`]
      : []),
    ending(summary),
  ].join('\n');
}
