import type { JSX } from 'preact';
import type { CatalogObject } from '#libs/infra/contract';
import { useSession } from '../session/session.js';
import { typeAndId } from '../words.js';
import { ObjectLink, pageOf, Status, TypeIcon } from './object.js';

interface ObjectListProps {
  readonly label: string;
  readonly objects: readonly CatalogObject[];
  /** The text that was searched for. */
  readonly marked?: string;
}

export function ObjectList({ label, objects, marked = '' }: ObjectListProps): JSX.Element {
  const session = useSession();
  return (
    <ul class="objects" aria-label={label}>
      {objects.map(({ reference, status, parent }) => {
        const [type, id] = typeAndId(reference);
        return (
          <li key={reference} class="object-row">
            <TypeIcon type={type} />
            <a href={pageOf(reference, session)}>
              <bdi class="reference">
                <span class="type">{type}:</span>
                <Marked text={id} part={marked} />
              </bdi>
            </a>{' '}
            {!(type === 'user' && status === 'active') && <Status status={status} />}{' '}
            {parent && (
              <span class="place muted small">
                {parent.startsWith('user:') ? 'about' : 'in'} <ObjectLink to={parent} />
              </span>
            )}
          </li>
        );
      })}
    </ul>
  );
}

function Marked({ text, part }: { text: string; part: string }): JSX.Element {
  const match = part && new RegExp(part.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&'), 'iu').exec(text);
  if (!match) return <>{text}</>;
  return (
    <>
      {text.slice(0, match.index)}
      <mark>{match[0]}</mark>
      {text.slice(match.index + match[0].length)}
    </>
  );
}
