import type { CatalogType, Event } from '#libs/infra/contract';
import { eventName, spaced, typeAndId } from '../words.js';
import { grantSentence } from './grant-events.js';
import { named, type Phrase, say, value } from './phrase.js';

type Data = Event['data'];

interface Cast {
  readonly who: Phrase;
  /** The first thing that the event is about, which is the one whose fact it is. */
  readonly it: Phrase;
  /** The thing that holds it now, if any. */
  readonly place?: Phrase;
  readonly data: Data;
  readonly previous: Data;
}

type Wording = (cast: Cast) => Phrase;

const user = (id?: string): Phrase => named(`user:${id}`);
const list = (joined = ''): Phrase => [value(spaced(joined).replaceAll(',', ', ') || 'nothing')];

/** "deactivate ada", "set the course algebra to published". */
export function scheduledChange({ command, resource, status }: Partial<Data>): Phrase {
  if (command === 'DeactivateUser') return say`deactivate ${named(resource)}`;
  return status ? say`set ${named(resource)} to ${value(spaced(status))}` : say`run ${command} on ${named(resource)}`;
}

function courseAccess({ who, it, data: { open, guests, clearances } }: Cast): Phrase {
  const audience = [open === 'true' && 'every user', guests === 'true' && 'guests'].filter(Boolean).join(' and ');
  const cleared = clearances && say`, and cleared authors for ${list(clearances)}`;
  return say`${who} ${audience ? say`opened ${it} to ${audience}` : say`kept ${it} to its members`}${cleared}`;
}

/** By the event's type. The first that matches counts, so a new type that is named like the others needs no entry. */
const WORDINGS: [RegExp, Wording][] = [
  [/^UserRegistered$/, ({ who, it }) => say`${who} registered ${it}`],
  [/^UserDeactivated$/, ({ who, it }) => say`${who} deactivated ${it}`],
  [/^UserReactivated$/, ({ who, it }) => say`${who} reactivated ${it}`],
  [/^UserErased$/, ({ who, it }) => say`${who} erased a user, who appears here as ${it}`],
  [/^UsersMerged$/, ({ who, data }) => say`${who} merged ${user(data.user)} into ${user(data.into)}`],
  [/^AllGrantsEnded$/, ({ who, it }) => say`${who} ended all grants of ${it}`],
  [/^BaseRoleSet$/, ({ who, it, data }) => say`${who} set the base role of ${it} to ${value(data.role)}`],
  [/^SystemAdminAppointed$/, ({ who, data }) => say`${who} appointed ${value(data.systemAdmin)} as a system admin`],
  [/^SystemAdminDismissed$/, ({ who, data }) => say`${who} dismissed ${value(data.systemAdmin)} as a system admin`],
  [/^TeacherRoleDefined$/, ({ who, it, data }) => say`${who} defined ${it} to allow ${list(data.permissions)}`],
  [/^CourseTrashed$/, ({ who, it }) => say`${who} put ${it} in the trash`],
  [/^CourseRestored$/, ({ who, it }) => say`${who} restored ${it} from the trash`],
  [/^CoursePurged$/, ({ who, it }) => say`${who} deleted ${it} for good`],
  [/^CourseAccessSet$/, courseAccess],
  [/^QualityRecordCreated$/, ({ who, it, data }) => say`${who} created ${it} about ${user(data.about)}`],
  [/^QualityRecordMoved$/, ({ who, it, data }) => say`${who} filed ${it} under ${user(data.about)}`],
  [/^FlagSet$/, ({ who, it, data }) => say`${who} marked ${it} as ${value(data.flag)}`],
  [/^FlagCleared$/, ({ who, it, data }) => say`${who} took the mark ${value(data.flag)} off ${it}`],
  [/^ResourceStatusEnded$/, ({ who, it, data }) => say`${who} dropped the status ${value(data.status)} of ${it}`],
  [
    /^ChangeScheduled$/,
    ({ who, data }) => say`${who} arranged to ${scheduledChange(data)} on ${{ instant: data.startsAt ?? '' }}`,
  ],
  [/^ScheduledChangeCancelled$/, ({ who, data }) => say`${who} cancelled the plan to ${scheduledChange(data)}`],
  [/^ScheduledChangeMade$/, ({ data }) => say`The time came to ${scheduledChange(data)}`],
  [/^ScheduledChangeSkipped$/, ({ data }) => say`Hallpass did not ${scheduledChange(data)}: ${value(data.reason)}`],
  [
    /^KeyCreated$/,
    ({ who, data }) => say`${who} created the key ${value(data.name || data.id)} with the scopes ${list(data.scopes)}`,
  ],
  [/^KeyRevoked$/, ({ who, data }) => say`${who} revoked the key ${value(data.name || data.id)}`],
  [/^SchemaChanged$/, ({ who, data }) => say`${who} put version ${value(data.version)} of the schema in force`],
  [/VisibilitySet$/, ({ who, it, data }) => say`${who} set the visibility of ${it} to ${value(data.visibility)}`],
  [
    /StatusChanged$/,
    ({ who, it, data: { status = '' }, previous: { status: before } }) =>
      say`${who} changed ${it}${before && say` from ${value(spaced(before))}`} to ${value(spaced(status))}`,
  ],
  [/Created$/, ({ who, it, place }) => say`${who} created ${it}${place && say` in ${place}`}`],
  [/Moved$/, ({ who, it, place }) => say`${who} moved ${it} to ${place ?? 'the top level'}`],
  [/Deleted$/, ({ who, it }) => say`${who} deleted ${it}`],
];

/** The actor or, for a system of record, the source that it named. */
function agentOf({ actor, source, keyId, type }: Event): Phrase {
  if (actor.startsWith('user:')) return named(actor);
  if (actor) return actor.includes(':') ? say`The system admin ${value(typeAndId(actor)[1])}` : ['A system admin'];
  if (keyId === 'scheduler') return ['The schedule'];
  if (keyId === 'release') return ['A release of Hallpass'];
  if (source === 'console') return ['Someone at the console'];
  if (source) return say`The source ${value(source)}`;
  return /^(Key|Schema)[A-Z]/.test(type) ? say`The key ${value(keyId)}` : ['A system of record'];
}

function placeOf({ data, about: [self = ''] }: Event): Phrase | undefined {
  const [type] = typeAndId(self);
  // An own thing's parent is a `type:id`, and a bundled thing's is an id of its own type.
  if (data.parent) return named(data.resource ? data.parent : `${type}:${data.parent}`);
  const holder = ['unit', 'folder', 'tutorial', 'lesson'].find((field) => field !== type && data[field]);
  return holder ? named(`${holder}:${data[holder]}`) : undefined;
}

/**
 * What happened, as a sentence. An event type without wording of its own is named, with all that it is about. `next`
 * is the event after it, if that is shown too.
 */
export function sentenceOf(event: Event, types: readonly CatalogType[], next?: Event): Phrase {
  const { type, data, previous, about, grant } = event;
  const who = agentOf(event);
  if (grant) return grantSentence(event, grant, who, types, next);
  const wording = WORDINGS.find(([pattern]) => pattern.test(type))?.[1];
  if (wording) return wording({ who, it: named(about[0]), place: placeOf(event), data, previous });
  const things = about.flatMap((reference, index) => say`${index === 0 ? ' for ' : ' and '}${named(reference)}`);
  return say`${who} recorded “${eventName(type).toLowerCase()}”${things}`;
}
