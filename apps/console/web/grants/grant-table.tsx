import type { ComponentChildren, JSX } from 'preact';
import type { Grant, GrantClaim } from '#libs/infra/contract';
import { Status } from '../components/object.js';
import { dayOf, Instant } from '../components/text.js';
import { useSession } from '../session/session.js';
import { capitalized } from '../words.js';
import { useChanges } from './changes.js';
import { barOf, cutOff, placeOf, type TimeAxis } from './time-axis.js';

interface TableProps {
  /** The heading of the first column. */
  readonly first: string;
  readonly axis?: TimeAxis;
  readonly children: ComponentChildren;
}

export function GrantTable({ first, axis, children }: TableProps): JSX.Element {
  const { may } = useSession();
  return (
    <table class="grants">
      <thead>
        <tr>
          <th scope="col">{first}</th>
          <th scope="col" class="state">
            State
          </th>
          <th scope="col">Dates and source</th>
          {axis && (
            <th scope="col" class="axis">
              <span class="unseen">Timeline</span>
              <span class="ends">
                <span>{dayOf(axis.from)}</span> <span>{dayOf(axis.to)}</span>
              </span>
              <span class="today" style={{ left: `${placeOf(axis.now, axis)}%` }}>
                Now
              </span>
            </th>
          )}
          {may.change && (
            <th scope="col" class="changes">
              <span class="unseen">Change</span>
            </th>
          )}
        </tr>
      </thead>
      {children}
    </table>
  );
}

/** A row across the table. A heading begins a group of rows. */
export function WideRow(props: { axis?: TimeAxis; isHeading?: boolean; children: ComponentChildren }): JSX.Element {
  const { axis, isHeading, children } = props;
  const colSpan = 3 + Number(axis !== undefined) + Number(useSession().may.change);
  return isHeading ? (
    <tr class="group">
      <th scope="rowgroup" colSpan={colSpan}>
        {children}
      </th>
    </tr>
  ) : (
    <tr class="rest">
      <td colSpan={colSpan}>{children}</td>
    </tr>
  );
}

interface RowProps {
  readonly grant: Grant;
  readonly axis?: TimeAxis;
  /** Its holder is a deactivated user, so it gives nothing whatever its state. */
  readonly isIdle?: boolean;
  /** It belongs to a group that the page is not about. Changing it would change it for all members. */
  readonly isShared?: boolean;
  /** When the membership that it comes through ends. */
  readonly until?: string;
  readonly children: ComponentChildren;
}

export function GrantRow({ grant, axis, isIdle, isShared, until, children }: RowProps): JSX.Element {
  const { may } = useSession();
  const { state, claims } = grant;
  return (
    <tr class={isIdle ? 'idle' : state}>
      <th scope="row">{children}</th>
      <td class="state">
        {isIdle && state === 'active' ? <span class="badge status">Kept</span> : <Status status={state} />}
      </td>
      <td class="claims">
        {claims.map((claim, index) => (
          <Claim key={index} {...claim} />
        ))}
        {claims.length === 0 && <p class="muted">No claim is left</p>}
      </td>
      {axis && (
        <td class="track">
          <Bars claims={until ? cutOff(claims, until) : claims} axis={axis} />
        </td>
      )}
      {may.change && <td class="changes">{!isShared && <Buttons grant={grant} />}</td>}
    </tr>
  );
}

function Claim({ claim, source, startsAt, endsAt }: GrantClaim): JSX.Element {
  return (
    <p>
      {startsAt && <span class="date">From {<Instant iso={startsAt} />}</span>}{' '}
      {endsAt && (
        <span class="date">
          {startsAt ? 'until' : 'Until'} {<Instant iso={endsAt} />}
        </span>
      )}
      {!startsAt && !endsAt && 'No dates,'}{' '}
      <span class="source muted small">
        {source ? <>source {<bdi>{source}</bdi>}</> : 'no source'}
        {claim && <>, claim {<bdi>{claim}</bdi>}</>}
      </span>
    </p>
  );
}

/** The cell beside it says the same in words. */
function Bars({ claims, axis }: { claims: readonly GrantClaim[]; axis: TimeAxis }): JSX.Element {
  return (
    <div class="bars" aria-hidden="true">
      {claims.map((claim, index) => {
        const { left, width } = barOf(claim, axis);
        const traits = [
          left === 0 && 'open-start',
          left + width >= 100 && 'open-end',
          Date.parse(claim.startsAt) > axis.now && 'later',
        ];
        return (
          <span
            key={index}
            class={['bar', ...traits].filter(Boolean).join(' ')}
            style={{ marginLeft: `${left}%`, width: `${width}%` }}
          />
        );
      })}
      <span class="now" style={{ left: `${placeOf(axis.now, axis)}%` }} />
    </div>
  );
}

function Buttons({ grant }: { grant: Grant }): JSX.Element {
  const { propose } = useChanges();
  const { subject, role, resource, state } = grant;
  return (
    <>
      {([state === 'suspended' ? 'resume' : 'suspend', 'end'] as const).map((action) => (
        <button
          key={action}
          aria-label={`${capitalized(action)} ${role} of ${resource} for ${subject}`}
          onClick={() => propose({ action, grant })}
        >
          {capitalized(action)}
        </button>
      ))}
    </>
  );
}
