import type { JSX } from 'preact';
import { pageOf } from '../components/object.js';
import { Instant } from '../components/text.js';
import { useSession } from '../session/session.js';
import { capitalized, typeAndId } from '../words.js';
import type { Phrase } from './phrase.js';

/** `plain` leaves the links out. Only our own words get a capital: an id keeps its spelling. */
export function Sentence({ of: parts, plain }: { of: Phrase; plain?: boolean }): JSX.Element {
  const session = useSession();
  return (
    <span class="sentence">
      {parts.map((part, index) => {
        if (typeof part === 'string') return index === 0 ? capitalized(part) : part;
        if ('instant' in part) return <Instant key={index} iso={part.instant} />;
        if ('value' in part) return <bdi key={index}>{part.value}</bdi>;
        const href = plain ? undefined : pageOf(part.reference, session);
        const id = <bdi title={part.reference}>{typeAndId(part.reference)[1]}</bdi>;
        return href ? (
          <a key={index} href={href}>
            {id}
          </a>
        ) : (
          id
        );
      })}
    </span>
  );
}
