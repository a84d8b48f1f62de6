import type { JSX } from 'preact';
import type { CatalogObject, GetObjectResponse } from '#libs/infra/contract';
import { useLoad } from '../../api/use-load.js';
import { Icon } from '../../components/icon.js';
import { Section } from '../../components/section.js';
import { ListEnd, Loaded, Notice } from '../../components/states.js';
import { Instant } from '../../components/text.js';
import { Tree, useChildren } from '../../components/tree.js';
import { Changing } from '../../grants/changing.js';
import { scheduledChange } from '../../sentences/events.js';
import { Sentence } from '../../sentences/sentence.js';
import { useSession } from '../../session/session.js';
import { linkTo, type Route } from '../../shell/route.js';
import { typeAndId } from '../../words.js';
import { Timeline } from '../history/timeline.js';
import { HeldGrants } from './held-grants.js';
import { Members } from './members.js';
import { Missing } from './missing.js';
import { ObjectHeader } from './object-header.js';

const EVENTS_SHOWN = 10;

export function ObjectPage({ parameters: { about }, visit }: Route): JSX.Element {
  return (
    <Changing key={visit}>
      <Loader reference={about} />
    </Changing>
  );
}

function Loader({ reference }: { reference: string }): JSX.Element {
  const { client, tenant } = useSession();
  const load = useLoad([], (signal) => client.call('catalog/object', { tenant, reference }, signal));
  return (
    <>
      {!load.value && <h1 class="unseen">{reference || 'Object'}</h1>}
      <Loaded load={load} doing="Loading">
        {(answer) =>
          answer.object ? (
            <Found answer={answer} object={answer.object} />
          ) : (
            <>
              <Missing reference={reference} />
              <History about={reference} />
            </>
          )
        }
      </Loaded>
    </>
  );
}

function Found({ answer, object }: { answer: GetObjectResponse; object: CatalogObject }): JSX.Element {
  const { types } = useSession();
  const { reference, status, hasChildren } = object;
  const [type, id] = typeAndId(reference);
  const isDeactivated = type === 'user' && status === 'deactivated';
  const typeNamed = (wanted: string): (typeof types)[number] | undefined => types.find(({ name }) => name === wanted);
  const hasOwnRoles = (name: string): boolean =>
    typeNamed(name)?.relations.some((it) => it.own && it.kind === 'relation') ?? false;
  return (
    <>
      <ObjectHeader {...answer} object={object} />
      {isDeactivated && (
        <Notice title="This person is deactivated">
          They are registered, and hold no permission at all. Their grants are kept, and count again if they are
          reactivated.
        </Notice>
      )}
      {answer.scheduled.length > 0 && <Scheduled changes={answer.scheduled} />}
      {type !== 'user' && <Members resource={reference} title="Members" />}
      {typeNamed(type)?.holdsGrants && <HeldGrants subject={reference} isIdle={isDeactivated} />}
      {type === 'user' &&
        ['user', 'person']
          .filter(hasOwnRoles)
          .map((name) => <Members key={name} resource={`${name}:${id}`} title={`Roles on this ${name}`} />)}
      {hasChildren && <Contents parent={reference} title={type === 'user' ? 'About this person' : 'Contents'} />}
      <History about={reference} />
    </>
  );
}

function Scheduled({ changes }: { changes: GetObjectResponse['scheduled'] }): JSX.Element {
  return (
    <Section title="Scheduled">
      <ol class="objects">
        {changes.map((change, index) => (
          <li key={index} class="object-row">
            <Icon name="clock" />
            <strong>
              <Instant iso={change.startsAt} />
            </strong>{' '}
            <Sentence of={scheduledChange({ ...change })} plain />
          </li>
        ))}
      </ol>
    </Section>
  );
}

function Contents({ parent, title }: { parent: string; title: string }): JSX.Element {
  const pages = useChildren(parent);
  return (
    <Section title={title}>
      {pages.items.length > 0 && <Tree label={title} roots={pages.items} />}
      <ListEnd pages={pages} noun="item" rest="There are more." />
    </Section>
  );
}

function History({ about }: { about: string }): JSX.Element | null {
  const { tenant, may } = useSession();
  const link = (
    <a class="small" href={linkTo('history', { tenant, about })}>
      Open in History
    </a>
  );
  if (!may.audit) return null;
  return (
    <Section title="History" tools={link}>
      <Timeline filter={{ resource: about }} size={EVENTS_SHOWN} />
    </Section>
  );
}
