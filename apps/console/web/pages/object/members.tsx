import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Grant, RoleSummary } from '#libs/infra/contract';
import { paged } from '../../api/paged.js';
import { useLoad } from '../../api/use-load.js';
import { usePages } from '../../api/use-pages.js';
import { ObjectLink, Status } from '../../components/object.js';
import { Section } from '../../components/section.js';
import { Failure, Loaded } from '../../components/states.js';
import { GrantButton } from '../../grants/grant-button.js';
import { GrantRow, GrantTable, WideRow } from '../../grants/grant-table.js';
import { axisFor, datesOf, type TimeAxis } from '../../grants/time-axis.js';
import { isLink } from '../../sentences/roles.js';
import { useSession } from '../../session/session.js';
import { number, pluralOf } from '../../words.js';
import { MemberSearch } from './member-search.js';

const MEMBERS_PER_PAGE = 20;

const labelOf = ({ role, subjectTypes }: Pick<RoleSummary, 'role' | 'subjectTypes'>): string =>
  isLink(role, subjectTypes[0]) ? `linked ${pluralOf(role)}` : role;

export function Members({ resource, title }: { resource: string; title: string }): JSX.Element | null {
  const { client, tenant } = useSession();
  const load = useLoad([], async (signal) => (await client.call('grants/roles', { tenant, resource }, signal)).roles);
  if (load.value?.length === 0) return null;
  return (
    <Section title={title} tools={load.value && <GrantButton resource={resource}>Add a member</GrantButton>}>
      <Loaded load={load} doing="Counting the members">
        {(roles) => <ByRole resource={resource} roles={roles} />}
      </Loaded>
    </Section>
  );
}

function ByRole({ resource, roles }: { resource: string; roles: readonly RoleSummary[] }): JSX.Element {
  const [now] = useState(Date.now);
  // Each list is paged by itself, and all are drawn on one axis.
  const [shown, setShown] = useState<Record<string, readonly Grant[]>>({});
  const axis = axisFor(Object.values(shown).flatMap(datesOf), now);
  const isLong =
    roles.some(({ count }) => count > MEMBERS_PER_PAGE) ||
    Object.values(shown).some(({ length }) => length >= MEMBERS_PER_PAGE);
  const held = roles.filter(({ count, mayHaveInactive }) => count > 0 || mayHaveInactive);
  const unheld = roles.filter((it) => !held.includes(it)).map(labelOf);
  const rows = (role: string, inactive: boolean): JSX.Element => (
    <Rows
      {...{ resource, role, inactive, axis }}
      onShown={(found) => setShown((all) => ({ ...all, [`${inactive} ${role}`]: found }))}
    />
  );
  return (
    <>
      {isLong && <MemberSearch resource={resource} roles={held} />}
      {held.length > 0 && (
        <GrantTable first="Member" axis={axis}>
          {held.map(({ role, subjectTypes, count, mayHaveInactive }) => (
            <tbody key={role}>
              <WideRow axis={axis} isHeading>
                <bdi>{labelOf({ role, subjectTypes })}</bdi> <span class="count">{number(count)} in force</span>
              </WideRow>
              {mayHaveInactive && rows(role, true)}
              {count > 0 && rows(role, false)}
            </tbody>
          ))}
        </GrantTable>
      )}
      {unheld.length > 0 && (
        <p class="none muted small">
          {held.length > 0 ? 'Not given here' : 'No members yet. The roles here'}: <bdi>{unheld.join(', ')}</bdi>.
        </p>
      )}
    </>
  );
}

interface RowsProps {
  readonly resource: string;
  readonly role: string;
  readonly inactive: boolean;
  readonly axis?: TimeAxis;
  readonly onShown: (grants: readonly Grant[]) => void;
}

function Rows({ resource, role, inactive, axis, onShown }: RowsProps): JSX.Element {
  const { client, tenant } = useSession();
  const { items, status, error, showMore } = usePages(MEMBERS_PER_PAGE, (signal) => {
    const request = { tenant, resource, role, inactive, pageSize: MEMBERS_PER_PAGE + 1 };
    return paged(
      (pageToken) => client.call('grants/members', { ...request, pageToken }, signal),
      ({ grants, deactivated }) =>
        grants.map((it): Grant & { isIdle: boolean } => ({ ...it, isIdle: deactivated.includes(it.subject) })),
    );
  });
  useEffect(() => onShown(items), [items.length]);
  return (
    <>
      {items.map((grant) => (
        <GrantRow key={grant.id} grant={grant} axis={axis} isIdle={grant.isIdle}>
          <ObjectLink to={grant.subject} />
          {grant.via && <span class="muted">#{grant.via}</span>} {grant.isIdle && <Status status="deactivated" />}
        </GrantRow>
      ))}
      {status !== 'complete' && (
        <WideRow key="rest" axis={axis}>
          {status === 'failed' ? (
            <Failure error={error} />
          ) : (
            <button onClick={showMore} aria-disabled={status === 'loading'}>
              {status === 'loading' && <span class="spinner" />} Show more{' '}
              {inactive ? 'pending and suspended' : 'in force'}
            </button>
          )}
        </WideRow>
      )}
    </>
  );
}
