import type { JSX } from 'preact';
import type { Event, EventFilter } from '#libs/infra/contract';
import { paged } from '../../api/paged.js';
import { usePages } from '../../api/use-pages.js';
import { PLATFORM_TYPES, resourceTypes } from '../../components/fields.js';
import { Empty, ListEnd } from '../../components/states.js';
import { Time } from '../../components/text.js';
import { sentenceOf } from '../../sentences/events.js';
import { Sentence } from '../../sentences/sentence.js';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { typeAndId } from '../../words.js';

interface TimelineProps {
  readonly filter: Partial<EventFilter>;
  readonly size: number;
  /** The moment that the page is about. */
  readonly at?: string;
  /** If there is a question on the page: the link that asks it again at an event's time. */
  readonly askAt?: (time: string) => string;
  readonly retry?: () => void;
}

export function Timeline({ filter, size, at, askAt, retry }: TimelineProps): JSX.Element {
  const { client, tenant, schema } = useSession();
  const { resource: about = '' } = filter;
  const [type] = typeAndId(about);
  const pages = usePages(size, (signal) => {
    const log = PLATFORM_TYPES.includes(type) ? '_platform' : tenant;
    const request = { tenant: log, filter, newestFirst: true, pageSize: size + 1 };
    return paged(
      (pageToken) => client.call('events', { ...request, pageToken }, signal),
      ({ events }) => events,
    );
  });
  const hasAccess = [...schema.subjectTypes, ...resourceTypes(schema)].includes(type);

  if (pages.status === 'complete' && pages.items.length === 0) {
    return (
      <Empty title="No events">
        Nothing was ever recorded about this{about && '. Check the spelling and the tenant'}.
      </Empty>
    );
  }
  return (
    <>
      <ol class="timeline" aria-label="Events, newest first">
        {pages.items.map((event, index) => {
          // Not the position: one inside a batch means the state before that batch, without this event.
          const then = event.time;
          return (
            <li key={event.position} aria-current={then === at}>
              <EventSummary event={event} next={pages.items[index - 1]} />
              <p class="actions small">
                {askAt && <a href={askAt(then)}>Ask then</a>}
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

function EventSummary({ event, next }: { event: Event; next?: Event }): JSX.Element {
  const { types } = useSession();
  const { position, time, keyId, source } = event;
  return (
    <>
      <span class="position">#{position}</span>
      <div class="event">
        <p>
          <Sentence of={sentenceOf(event, types, next)} />
        </p>
        <details class="small">
          <summary>
            <span class="muted">
              <Time iso={time} />
              {source && <> · from {<bdi>{source}</bdi>}</>} · key {keyId} ·{' '}
            </span>
            Raw event
          </summary>
          <pre>{JSON.stringify(event, null, 2)}</pre>
        </details>
      </div>
    </>
  );
}
