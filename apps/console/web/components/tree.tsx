import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { CatalogObject } from '#libs/infra/contract';
import { paged } from '../api/paged.js';
import { type Pages, usePages } from '../api/use-pages.js';
import { useSession } from '../session/session.js';
import { typeAndId } from '../words.js';
import { Icon } from './icon.js';
import { pageOf, Status, TypeIcon } from './object.js';
import { Reference } from './text.js';
import { itemBefore, moveInTree, parentItemOf, takeTabStop } from './tree-keys.js';

export const OBJECTS_PER_PAGE = 50;

export function useChildren(parent: string): Pages<CatalogObject> {
  const { client, tenant } = useSession();
  return usePages(OBJECTS_PER_PAGE, (signal) =>
    paged(
      (pageToken) => client.call('catalog/children', { tenant, parent, pageToken }, signal),
      ({ objects }) => objects,
    ),
  );
}

interface TreeProps {
  readonly label: string;
  readonly roots: readonly CatalogObject[];
  /** Opens the roots at once. Each costs a call. */
  readonly open?: boolean;
}

/** Objects and what is in them, each level fetched when it is opened. */
export function Tree({ label, roots, open = false }: TreeProps): JSX.Element {
  return (
    <ul class="tree" role="tree" aria-label={label} onKeyDown={moveInTree} onFocusIn={takeTabStop}>
      {roots.map((object, index) => (
        <Item key={object.reference} object={object} level={1} isFirst={index === 0} open={open} />
      ))}
    </ul>
  );
}

interface ItemProps {
  readonly object: CatalogObject;
  readonly level: number;
  readonly isFirst?: boolean;
  readonly open?: boolean;
}

function Item({ object: { reference, status, hasChildren }, level, isFirst, open = false }: ItemProps): JSX.Element {
  const session = useSession();
  const [toggled, setToggled] = useState<boolean>();
  const [attempt, setAttempt] = useState(0);
  const isOpen = hasChildren && (toggled ?? open);
  return (
    <li role="none">
      <div
        class="object-row"
        role="treeitem"
        tabIndex={isFirst ? 0 : -1}
        aria-level={level}
        aria-expanded={hasChildren ? isOpen : undefined}
      >
        {hasChildren ? (
          <span class="twist" onClick={() => setToggled(!isOpen)}>
            <Icon name="chevron" />
          </span>
        ) : (
          <span class="leaf" />
        )}
        <TypeIcon type={typeAndId(reference)[0]} />
        <a href={pageOf(reference, session)} tabIndex={-1}>
          <Reference to={reference} />
        </a>{' '}
        <Status status={status} />
      </div>
      {isOpen && <Children key={attempt} parent={reference} level={level + 1} retry={() => setAttempt(attempt + 1)} />}
    </li>
  );
}

function Children({ parent, level, retry }: { parent: string; level: number; retry: () => void }): JSX.Element {
  const { items, status, showMore } = useChildren(parent);
  const goOn = (event: MouseEvent): void => {
    // This row is about to go, and would take the keyboard's place in the tree with it.
    const row = event.target as Element;
    (status === 'more' ? itemBefore(row) : parentItemOf(row))?.focus();
    (status === 'more' ? showMore : retry)();
  };
  return (
    <ul role="none">
      {items.map((object) => (
        <Item key={object.reference} object={object} level={level} />
      ))}
      {status !== 'complete' && (
        <li key="rest" role="none">
          <div class="object-row" role="treeitem" tabIndex={-1} aria-level={level}>
            <span class="leaf" />
            {status === 'loading' ? (
              <span class="muted">
                <span class="spinner" /> Loading…
              </span>
            ) : (
              <span class="action" onClick={goOn}>
                {status === 'more' ? 'Show more' : 'This could not be loaded. Try again'}
              </span>
            )}
          </div>
        </li>
      )}
    </ul>
  );
}
