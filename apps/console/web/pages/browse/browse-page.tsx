import type { JSX } from 'preact';
import { useEffect, useId } from 'preact/hooks';
import { useLoad } from '../../api/use-load.js';
import { Form, useDraft } from '../../components/form.js';
import { Icon } from '../../components/icon.js';
import { TypeIcon } from '../../components/object.js';
import { Heading } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { linkTo, replace, type Route } from '../../shell/route.js';
import { capitalized, number, pluralOf, typeAndId } from '../../words.js';
import { Results } from './results.js';

const TYPING_PAUSE_MS = 200;

export function BrowsePage({ parameters: { type, text }, visit }: Route): JSX.Element {
  const { tenant, types } = useSession();
  const id = useId();
  const [draft, edit] = useDraft({ text });
  const search = (): void => replace(linkTo('browse', { tenant, type, text: draft.text }));
  useEffect(() => {
    const timer = draft.text === text ? undefined : setTimeout(search, TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [draft.text, text, type, tenant]);
  // A pasted `type:id` means that type.
  const [named, rest] = typeAndId(text.trim());
  const isNamed = types.some(({ name, listed }) => listed && name === named);

  return (
    <>
      <Heading title="Browse">Find a person, a course or anything else, by any part of its id.</Heading>
      <Form class="search" onSubmit={search}>
        <label for={id} class="unseen">
          Search
        </label>
        <Icon name="search" />
        <input
          id={id}
          type="search"
          autocomplete="off"
          autocapitalize="off"
          spellcheck={false}
          placeholder={`Search ${type ? pluralOf(type) : 'everything'}`}
          value={draft.text}
          onInput={(event) => edit({ text: event.currentTarget.value })}
        />
      </Form>
      {tenant && (
        <div class="browse">
          <Types chosen={isNamed ? named : type} text={isNamed ? rest : text} />
          <Results key={visit} type={isNamed ? named : type} text={isNamed ? rest : text.trim()} />
        </div>
      )}
    </>
  );
}

/** A bundled type that the tenant does not use is left out. */
function Types({ chosen, text }: { chosen: string; text: string }): JSX.Element {
  const { client, tenant, types } = useSession();
  const { value } = useLoad([tenant], (signal) => client.call('catalog/counts', { tenant }, signal));
  const isOwn = (type: string): boolean => types.some(({ name, own }) => own && name === type);
  const shown = value?.counts.filter(({ type, count }) => count > 0 || type === chosen || isOwn(type)) ?? [];
  const link = (type: string): { href: string; 'aria-current'?: true } => ({
    href: linkTo('browse', { tenant, type, text }),
    'aria-current': type === chosen || undefined,
  });
  return (
    <nav class="types" aria-label="Types">
      <a {...link('')}>
        <Icon name="search" /> <span>Everything</span>
      </a>
      {shown.map(({ type, count, truncated }) => (
        <a key={type} {...link(type)}>
          <TypeIcon type={type} /> <span>{capitalized(pluralOf(type))}</span>{' '}
          <span class="count">
            {number(count)}
            {truncated && '+'}
          </span>
        </a>
      ))}
    </nav>
  );
}
