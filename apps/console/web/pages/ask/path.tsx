import type { ComponentChildren, JSX } from 'preact';
import type { ExplainEvent } from '#libs/infra/contract';
import { Icon, type IconName } from '../../components/icon.js';
import { ObjectLink } from '../../components/object.js';
import { Reference, Time } from '../../components/text.js';
import { eventName } from '../../words.js';
import { blocks, type Stop } from './stops.js';

/** A longer path is drawn downwards, as every path is on a narrow screen. */
const MOST_STOPS_ACROSS = 5;

export function Path({ stops, label }: { stops: readonly Stop[]; label: string }): JSX.Element {
  const blocked = stops.findIndex(blocks);
  const progress = (index: number): string => {
    if (blocked < 0 || index < blocked) return 'passed';
    return index === blocked ? 'halted' : 'beyond';
  };
  return (
    <ol class={`path ${stops.length <= MOST_STOPS_ACROSS ? 'across' : ''}`} aria-label={label}>
      {stops.map((stop, index) => (
        <li key={index} class={`stop ${stop.kind} ${progress(index)} ${blocks(stop) ? 'shut' : ''}`}>
          <StopContent stop={stop} isSubject={index === 0} />
        </li>
      ))}
    </ol>
  );
}

function StopContent({ stop, isSubject }: { stop: Stop; isSubject: boolean }): JSX.Element {
  switch (stop.kind) {
    case 'object':
      return (
        <Marked icon={isSubject ? 'person' : 'thing'}>
          <ObjectLink to={stop.reference} />
        </Marked>
      );
    case 'step':
      return (
        <Marked event={stop.step.event}>
          <p>{stop.step.words}</p>
        </Marked>
      );
    case 'gate': {
      const { open, words, event } = stop.gate;
      return (
        <Marked icon={open ? 'unlocked' : 'locked'} event={event}>
          <p class="kind">{open ? 'Open gate' : 'Shut gate'}</p>
          <p>{words}</p>
        </Marked>
      );
    }
    case 'gap':
      return (
        <Marked icon="no">
          <p class="kind">No path</p>
          <p>No role or membership leads here</p>
        </Marked>
      );
  }
}

function Marked(props: { icon?: IconName; event?: ExplainEvent; children: ComponentChildren }): JSX.Element {
  const { icon, event, children } = props;
  return (
    <>
      <span class="marker">{icon && <Icon name={icon} />}</span>
      <div class="stop-text">
        <div>{children}</div>
        {event && (
          <p class="cause">
            <span>
              {eventName(event.type)} {event.actor && <>by {<Reference to={event.actor} />}</>}
            </span>{' '}
            <Time iso={event.time} />
          </p>
        )}
      </div>
    </>
  );
}
