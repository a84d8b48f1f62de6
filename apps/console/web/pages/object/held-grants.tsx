import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Grant } from '#libs/infra/contract';
import { paged } from '../../api/paged.js';
import { usePages } from '../../api/use-pages.js';
import { ObjectLink } from '../../components/object.js';
import { Section } from '../../components/section.js';
import { ListEnd } from '../../components/states.js';
import { Instant } from '../../components/text.js';
import { GrantButton } from '../../grants/grant-button.js';
import { GrantRow, GrantTable, WideRow } from '../../grants/grant-table.js';
import { axisFor, datesOf, endOf } from '../../grants/time-axis.js';
import { isLink } from '../../sentences/roles.js';
import { useSession } from '../../session/session.js';
import { typeAndId } from '../../words.js';

/** Large, because the list is sorted by holder, which puts a person's own grants after those of their groups. */
const GRANTS_PER_PAGE = 500;

/** What a person, a group or a team has been given. A person's list has their groups' and teams' grants too. */
export function HeldGrants({ subject, isIdle }: { subject: string; isIdle: boolean }): JSX.Element {
  const { client, tenant } = useSession();
  const [now] = useState(Date.now);
  const pages = usePages(GRANTS_PER_PAGE, (signal) =>
    paged(
      (pageToken) => client.call('grants', { tenant, subject, pageSize: GRANTS_PER_PAGE + 1, pageToken }, signal),
      ({ grants }) => grants,
    ),
  );
  const { items, status } = pages;
  const axis = axisFor(datesOf(items), now);
  const holders = [...new Set(items.map((it) => it.subject))].sort(
    (a, b) => Number(b === subject) - Number(a === subject),
  );
  const [type] = typeAndId(subject);
  const leaving = (group: string): string | undefined => {
    const membership = items.find((it) => it.subject === subject && it.resource === group && it.role === 'member');
    return membership && endOf(membership);
  };

  return (
    <Section
      title={type === 'user' ? 'Grants' : 'Its roles elsewhere'}
      tools={<GrantButton subject={subject}>Grant a role</GrantButton>}
    >
      {items.length > 0 && (
        <GrantTable first="Role" axis={axis}>
          {holders.map((holder) => {
            const isShared = holder !== subject;
            const until = isShared ? leaving(holder) : undefined;
            return (
              <tbody key={holder}>
                {type === 'user' && (
                  <WideRow axis={axis} isHeading>
                    {isShared ? <>Through {<ObjectLink to={holder} />}</> : 'Their own'}{' '}
                    {until && <span class="count">a member until {<Instant iso={until} />}</span>}
                  </WideRow>
                )}
                {items
                  .filter((it) => it.subject === holder)
                  .map((grant) => (
                    <GrantRow key={grant.id} {...{ grant, axis, isIdle, isShared, until }}>
                      <RoleOn {...grant} />
                    </GrantRow>
                  ))}
              </tbody>
            );
          })}
        </GrantTable>
      )}
      {status === 'complete' && items.length === 0 ? (
        <p class="none muted">No role has been given to {type === 'user' ? 'them' : 'it'}.</p>
      ) : (
        <ListEnd
          pages={pages}
          noun="grant"
          rest={type === 'user' ? 'There are more; their own come last.' : 'There are more.'}
        />
      )}
    </Section>
  );
}

function RoleOn({ subject, role, resource, via }: Grant): JSX.Element {
  const [name, joint] = isLink(role, typeAndId(subject)[0])
    ? ['linked', 'to']
    : [role, role.endsWith('ed') ? 'in' : /^(view|add|change|delete)_/.test(role) ? 'on' : 'of'];
  return (
    <>
      <bdi>{name}</bdi> <span class="muted">{joint}</span> <ObjectLink to={resource} />
      {via && <span class="muted">, for each {via}</span>}
    </>
  );
}
