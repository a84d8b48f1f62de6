import { Fragment, type JSX } from 'preact';
import { useId } from 'preact/hooks';
import { useLoad } from '../../api/use-load.js';
import { usePages } from '../../api/use-pages.js';
import { asReference, MomentField, permissionsOf, ReferenceField, resourceTypes } from '../../components/fields.js';
import { Form, useDraft } from '../../components/form.js';
import { ObjectLink } from '../../components/object.js';
import { Empty, ListEnd, NeedsAudit, Notice } from '../../components/states.js';
import { CopyLink, Heading } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { go, linkTo, type Route } from '../../shell/route.js';
import { typeAndId } from '../../words.js';
import { ExportButton } from './export-button.js';
import type { Holding } from './holdings.js';
import { holdersOf, reachOf, type Review } from './review.js';
import { Matrix, Reach } from './tables.js';

const ROWS_PER_PAGE = 100;

export function AccessPage({ parameters: { about, at }, visit }: Route): JSX.Element {
  const { tenant, schema, may } = useSession();
  const [draft, edit] = useDraft({ about, at });
  const types = [...new Set([...schema.subjectTypes, ...resourceTypes(schema)])];
  const submit = (): void =>
    go(linkTo('access', { tenant, about: asReference(draft.about), at: may.audit ? draft.at.trim() : '' }));

  const result = (): JSX.Element => {
    if (!about) {
      return (
        <Empty title="Choose a resource or a user">
          A resource shows who holds which permission on it. A user shows everything they can reach. Both export as CSV.
        </Empty>
      );
    }
    if (!types.includes(typeAndId(about)[0])) {
      return <Notice title={`Nothing is granted on “${about}”`}>Its type must be one of {types.join(', ')}.</Notice>;
    }
    if (at && !may.audit) return <NeedsAudit>This link is about an earlier time.</NeedsAudit>;
    // An extension can give `user` permissions of its own, which makes a user a resource as well.
    const [type] = typeAndId(about);
    return (
      <Fragment key={visit}>
        {schema.subjectTypes.includes(type) && <Result review={{ about, at }} isSubject />}
        {resourceTypes(schema).includes(type) && <Result review={{ about, at }} isSubject={false} />}
      </Fragment>
    );
  };

  return (
    <>
      <Heading title="Access">Who can reach a resource, and what a person can reach.</Heading>
      <Form class="card form-row" onSubmit={submit}>
        <ReferenceField
          label="Resource or user"
          placeholder="course:algebra or user:ada"
          types={types}
          value={draft.about}
          onChange={(about) => edit({ about })}
        />
        {may.audit && (
          <MomentField
            label="As of (optional)"
            placeholder="YYYY-MM-DD"
            value={draft.at}
            onChange={(at) => edit({ at })}
          />
        )}
        <button class="primary">Show access</button>
      </Form>
      {result()}
    </>
  );
}

function Result({ review, isSubject }: { review: Review; isSubject: boolean }): JSX.Element {
  const session = useSession();
  const { about, at } = review;
  const { schema, tenant } = session;
  const [type] = typeAndId(about);
  const titleId = useId();
  const permissions = permissionsOf(schema, type);
  const open = (signal: AbortSignal): AsyncGenerator<Holding> =>
    isSubject ? reachOf(session, review, signal) : holdersOf(session, review, permissions, signal);
  const pages = usePages(ROWS_PER_PAGE, open);
  const table = {
    holdings: pages.items,
    linkFor: ({ subject, resource }: Holding, permission: string): string =>
      linkTo(at ? 'history' : 'ask', { tenant, subject, permission, resource, ...(at && { about, at }) }),
  };

  return (
    <section class="card" aria-labelledby={titleId}>
      <div class="section spread">
        <h2 id={titleId} class="large">
          {isSubject ? 'Everything open to' : 'Everyone with access to'} <ObjectLink to={about} />{' '}
          {at && <span class="badge warn">as of {/^\d+$/.test(at) ? `the last batch to end by event ${at}` : at}</span>}
        </h2>
        <CopyLink />
        <ExportButton review={review} open={open} />
      </div>
      {pages.items.length > 0 && (
        <p class="hint">
          Open a {isSubject ? 'permission' : 'cell'} to {at ? 'compare with today' : 'see why'}. The arrow keys move
          between them.
        </p>
      )}
      {pages.items.length > 0 && (isSubject ? <Reach {...table} /> : <Matrix {...table} permissions={permissions} />)}
      {pages.status === 'complete' && pages.items.length === 0 ? (
        <NoAccess review={review} title={isSubject ? 'Nothing' : 'Nobody'} />
      ) : (
        <ListEnd pages={pages} noun={isSubject ? 'resource' : 'subject'} rest="There are more; the CSV has them all." />
      )}
    </section>
  );
}

/** A deactivated user and a misspelled one both hold nothing. This says which it is. */
function NoAccess({ review: { about, at }, title }: { review: Review; title: string }): JSX.Element {
  const { client, tenant, types } = useSession();
  const isListed = types.some(({ name, listed }) => listed && name === typeAndId(about)[0]);
  const { value } = useLoad([about], async (signal) =>
    isListed && !at ? client.call('catalog/object', { tenant, reference: about }, signal) : undefined,
  );
  return (
    <Empty title={title}>
      No permission is held.{' '}
      {value?.object?.status === 'deactivated' && (
        <>
          <ObjectLink to={about} /> is deactivated, and holds nothing until reactivated.
        </>
      )}
      {value && !value.object && (
        <>
          <ObjectLink to={about} /> does not exist. Check the spelling and the tenant.
        </>
      )}
    </Empty>
  );
}
