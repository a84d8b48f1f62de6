import type { JSX } from 'preact';
import type { Event } from '#libs/infra/contract';
import { paged } from '../../api/paged.js';
import { usePages } from '../../api/use-pages.js';
import { PLATFORM_TYPES, resourceTypes } from '../../components/fields.js';
import { Empty, ListEnd } from '../../components/states.js';
import { Reference, Time } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { linkTo, type Parameters } from '../../shell/route.js';
import { eventName, typeAndId } from '../../words.js';

const EVENTS_PER_PAGE = 50;

interface TimelineProps {
  readonly about: string;
  readonly at: string;
  /** There is a question on the page, which can be asked again at any event. */
  readonly isAsked: boolean;
  readonly link: (changes: Partial<Parameters>) => string;
  readonly retry: () => void;
}

export function Timeline({ about, at, isAsked, link, retry }: TimelineProps): JSX.Element {
  const { client, tenant, schema } = useSession();
  const pages = usePages(EVENTS_PER_PAGE, (signal) => {
    const filter = { resource: about, subject: '', actor: '', types: [], since: '', until: '' };
    const log = PLATFORM_TYPES.includes(typeAndId(about)[0]) ? '_platform' : tenant;
    return paged(
      (pageToken) => client.call('events', { tenant: log, filter, newestFirst: true, pageToken }, signal),
      ({ events }) => events,
    );
  });
  const hasAccess = [...schema.subjectTypes, ...resourceTypes(schema)].includes(typeAndId(about)[0]);

  if (pages.status === 'complete' && pages.items.length === 0) {
    return <Empty title="No events">Nothing was ever recorded about this. Check the spelling and the tenant.</Empty>;
  }
  return (
    <>
      <ol class="timeline" aria-label="Events, newest first">
        {pages.items.map((event) => {
          // Not the position: one inside a batch means the state before that batch, without this event.
          const then = event.time;
          return (
            <li key={event.position} aria-current={then === at}>
              <EventSummary event={event} link={link} />
              <p class="actions small">
                {isAsked && <a href={link({ at: then })}>Ask then</a>}
                {hasAccess && <a href={linkTo('access', { tenant, about, at: then })}>Access then</a>}
              </p>
            </li>
          );
        })}
      </ol>
      <ListEnd pages={pages} noun="event" rest="There are older ones." retry={retry} />
    </>
  );
}

function EventSummary({ event, link }: { event: Event } & Pick<TimelineProps, 'link'>): JSX.Element {
  const { position, type, time, actor, keyId, source, data, previous, about } = event;
  const isChange = Object.keys(previous).length > 0;
  const referenceFor = (name: string, value: string): string | undefined =>
    [`${name}:${value}`, value].find((reference) => about.includes(reference));
  // What changed comes first, then what it is about.
  const rank = (name: string): number =>
    isChange && previous[name] !== data[name] ? 0 : referenceFor(name, data[name] ?? '') ? 1 : 2;
  const names = Object.keys({ ...data, ...previous }).sort((a, b) => rank(a) - rank(b) || (a < b ? -1 : 1));
  return (
    <>
      <span class="position">#{position}</span>
      <div class="event">
        <h3 title={type}>{eventName(type)}</h3>
        <dl class="facts">
          {names.map((name) => {
            const [before = '', after = ''] = [previous[name], data[name]];
            const reference = referenceFor(name, after);
            const changed = isChange && before !== after;
            const value = reference ? <a href={link({ about: reference })}>{after}</a> : after || 'none';
            return (
              (changed || after) && (
                <div key={name}>
                  <dt>{name}</dt>
                  <dd>
                    {changed && <>{<del>{before || 'none'}</del>} → </>}
                    {changed ? <ins>{value}</ins> : <bdi>{value}</bdi>}
                  </dd>
                </div>
              )
            );
          })}
        </dl>
        <p class="muted small">
          <Time iso={time} /> · by {actor ? <Reference to={actor} /> : 'a system of record'}
          {source && <> · from {<bdi>{source}</bdi>}</>} · key {keyId}
        </p>
      </div>
    </>
  );
}
