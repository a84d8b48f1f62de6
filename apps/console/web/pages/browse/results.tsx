import type { JSX } from 'preact';
import type { CatalogObject, CatalogType } from '#libs/infra/contract';
import { paged } from '../../api/paged.js';
import { usePages } from '../../api/use-pages.js';
import { ObjectList } from '../../components/object-list.js';
import { Empty, ListEnd } from '../../components/states.js';
import { OBJECTS_PER_PAGE, Tree } from '../../components/tree.js';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { capitalized, pluralOf } from '../../words.js';

const BUNDLED_TREES = ['unit', 'curriculum', 'folder', 'tutorial', 'lesson'];

/** A tree with no more roots than this starts with them open. */
const MOST_OPEN_ROOTS = 5;

/** An own type is a tree if it is the parent of any. */
function isTree(type: string, types: readonly CatalogType[]): boolean {
  const holds = ({ own, relations }: CatalogType): boolean =>
    own && relations.some(({ name, subjects }) => name === 'parent' && subjects.includes(type));
  return BUNDLED_TREES.includes(type) || (types.some(({ name, own }) => own && name === type) && types.some(holds));
}

export function Results({ type, text }: { type: string; text: string }): JSX.Element {
  const { client, tenant, types } = useSession();
  const roots = !text && isTree(type, types);
  const pages = usePages(OBJECTS_PER_PAGE, (signal) => {
    const request = { tenant, type, text, roots, pageSize: OBJECTS_PER_PAGE + 1 };
    let first: CatalogObject[] = [];
    return paged(
      (pageToken) => client.call('catalog/objects', { ...request, pageToken }, signal),
      ({ exact, objects }) => {
        first = [...first, ...exact];
        return [...exact, ...objects.filter(({ reference }) => !first.some((it) => it.reference === reference))];
      },
    );
  });
  const { items, status } = pages;
  const title = type ? capitalized(pluralOf(type)) : 'Everything';
  const noun = text ? { noun: 'match', plural: 'matches' } : { noun: roots ? 'top-level item' : 'item' };

  return (
    <section class="card" aria-labelledby="results-title">
      <div class="section">
        <h2 id="results-title" class="large">
          {title}
        </h2>
        <p class="muted small">{types.find(({ name }) => name === type)?.comment}</p>
      </div>
      {items.length > 0 &&
        (roots ? (
          <Tree label={title} roots={items} open={status === 'complete' && items.length <= MOST_OPEN_ROOTS} />
        ) : (
          <ObjectList label={title} objects={items} marked={text} />
        ))}
      {status === 'complete' && items.length === 0 ? (
        <div role="status">
          <Empty title={text ? 'Nothing matches' : 'There are none yet'}>
            {text && <>No id contains “{<bdi>{text}</bdi>}”. Hallpass knows ids, not names. </>}
            {text && type && <a href={linkTo('browse', { tenant, text })}>Search everything</a>}
          </Empty>
        </div>
      ) : (
        <ListEnd pages={pages} {...noun} rest={text ? 'Type more to narrow them.' : 'Search to find any other.'} />
      )}
    </section>
  );
}
