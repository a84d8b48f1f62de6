import type { CatalogType, Grant } from '#libs/infra/contract';
import type { CommandJson } from '../api/routes.js';
import { named, period, type Phrase, say, value } from '../sentences/phrase.js';
import { holderOf, type NamedGrant, roleOf } from '../sentences/roles.js';
import type { Session } from '../session/session.js';
import { typeAndId } from '../words.js';

/** A command, with the words that ask for it and those that report it. */
export interface Plan {
  readonly verb: 'Grant' | 'End' | 'Suspend' | 'Resume';
  readonly command: CommandJson;
  readonly grant: NamedGrant;
  readonly question: Phrase;
  readonly consequences: readonly Phrase[];
  readonly done: Phrase;
}

const forMembers = ({ subject }: NamedGrant): Phrase[] =>
  /^(group|team|unit|curriculum):/.test(subject) ? [say`This affects everyone in ${named(subject)}.`] : [];

export function planChange(action: 'end' | 'suspend' | 'resume', grant: Grant, types: readonly CatalogType[]): Plan {
  const what = say`${holderOf(grant)} as ${roleOf(grant, types)}`;
  const plan = (verb: Plan['verb'], question: Phrase, done: Phrase, ...consequences: Phrase[]): Plan => ({
    verb,
    command: { type: `${verb}Grant`, grant: grant.id },
    grant,
    question,
    done,
    consequences: [...consequences, ...forMembers(grant)],
  });
  if (action === 'resume')
    return plan('Resume', say`Resume ${what}?`, say`Resumed ${what}.`, say`The grant counts again, within its dates.`);
  if (action === 'suspend') {
    const effect = say`The grant stays listed, and gives nothing until it is resumed, whatever a roster sends.`;
    return plan('Suspend', say`Suspend ${what}?`, say`Suspended ${what}.`, effect);
  }
  const rosters = new Set(grant.claims.map(({ source }) => source).filter((source) => source.startsWith('roster:')));
  return plan(
    'End',
    say`Remove ${what}?`,
    say`Removed ${what}.`,
    say`The grant ends now, with all its claims and dates.`,
    ...[...rosters].map(
      (source) => say`The source ${value(source)} will grant it again if it still lists it. Suspending lasts.`,
    ),
  );
}

export interface GrantRequest extends NamedGrant {
  readonly startsAt?: string;
  readonly endsAt?: string;
}

/** Throws an error that says what to correct, unless the grant can be asked for. */
export async function planGrant(
  request: GrantRequest,
  { client, tenant, types }: Session,
  signal: AbortSignal,
): Promise<Plan> {
  const { subject, role, resource, via, startsAt, endsAt } = request;
  if (endsAt && Date.parse(endsAt) <= Math.max(Date.now(), startsAt ? Date.parse(startsAt) : 0))
    throw new Error('the end must be in the future, and after the start');
  const asked = { tenant, subject: via ? `${subject}#${via}` : subject, role, resource };
  const { type, fields } = await client.call('grants/command', asked, signal);
  const statuses = await Promise.all(
    [subject, resource].map(async (reference) => {
      if (typeAndId(reference)[0] === 'guest') return '';
      const { object } = await client.call('catalog/object', { tenant, reference }, signal);
      if (!object) throw new Error(`${reference} does not exist; pick one of the suggestions`);
      return object.status;
    }),
  );
  const what = say`${holderOf(request)} ${roleOf(request, types)}${period(request)}`;
  const consequences = [
    say`${endsAt ? 'The grant ends by itself.' : 'The grant has no end.'} What other sources have granted stays as it is.`,
    ...(type === 'AssignTeacherRole' ? [say`It replaces any other teacher role of theirs in this module.`] : []),
    ...(statuses[0] === 'deactivated'
      ? [say`${named(subject)} is deactivated, and holds nothing until reactivated.`]
      : []),
    ...forMembers(request),
  ];
  const command = { ...fields, type, startsAt, endsAt };
  return {
    verb: 'Grant',
    command,
    grant: request,
    question: say`Make ${what}?`,
    consequences,
    done: say`Made ${what}.`,
  };
}
