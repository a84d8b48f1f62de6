import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Drift, Finding, Progress, ReplayStatus, TenantStatus } from '#libs/infra/contract';
import { useLifetime } from '../../api/use-load.js';
import { Failure, ListEnd } from '../../components/states.js';
import { Time } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { capitalized, count, number } from '../../words.js';
import { byUrgency, differences, hasDrift, type Tone } from './status.js';

const ROWS_PER_PAGE = 50;
const FINDINGS_SHOWN = 20;
const COLUMNS = ['Tenant', 'Applied', 'Drift', 'Last replay', 'Compare with the log'];
const TONES: Record<string, Tone> = { current: 'good', behind: 'warn', repairing: 'warn' };

export function Tenants({ tenants, onVerified }: { tenants: TenantStatus[]; onVerified: () => void }): JSX.Element {
  const { may } = useSession();
  const [wanted, setWanted] = useState(ROWS_PER_PAGE);
  const items = byUrgency(tenants).slice(0, wanted);
  const showMore = (): void => setWanted(wanted + ROWS_PER_PAGE);
  return (
    <section class="card" aria-labelledby="tenants-title">
      <h2 id="tenants-title" class="large card-title">
        Tenants
      </h2>
      <table class="stacked">
        <thead>
          <tr>
            {COLUMNS.slice(0, may.verify ? undefined : -1).map((name) => (
              <th key={name} scope="col">
                {name}
              </th>
            ))}
          </tr>
        </thead>
        {items.map((status) => (
          <TenantRows key={status.tenant} status={status} onVerified={onVerified} />
        ))}
      </table>
      <ListEnd
        pages={{ items, showMore, status: tenants.length > wanted ? 'more' : 'complete' }}
        noun="log"
        rest={`There are ${number(tenants.length)}; those that need attention come first.`}
      />
    </section>
  );
}

interface Verification {
  readonly running?: boolean;
  readonly progress?: Progress;
  readonly findings: readonly Finding[];
  readonly error?: unknown;
}

function TenantRows({ status, onVerified }: { status: TenantStatus; onVerified: () => void }): JSX.Element {
  const { tenant, state, deleted, head, projected, lag, lagSeconds, drift, replay } = status;
  const { client, may } = useSession();
  const signal = useLifetime();
  const [{ running, progress, findings, error }, setVerification] = useState<Verification>({ findings: [] });

  const compare = async (): Promise<void> => {
    const found: Finding[] = [];
    for await (const { progress, findings } of client.stream('verify', { tenant, limit: FINDINGS_SHOWN }, signal)) {
      found.push(...findings);
      setVerification({ running: true, progress, findings: [] });
    }
    setVerification({ findings: found });
    onVerified();
  };
  const verify = (): void => {
    if (running) return;
    setVerification({ running: true, findings: [] });
    compare().catch((error: unknown) => setVerification({ findings: [], error }));
  };

  return (
    <tbody>
      <tr>
        <th scope="row">
          {tenant} {deleted && <span class="badge">deleted</span>}
          {tenant === '_platform' && <p class="muted small">System admins</p>}
        </th>
        <td data-name="Applied">
          <span class={`badge ${TONES[state] ?? 'bad'}`}>{capitalized(state)}</span>
          <p class="muted small">
            {number(projected)} of {count(head, 'event')}
            {lag > 0 && `, ${number(lagSeconds)} s behind`}
          </p>
        </td>
        <td data-name="Drift">{drift ? <LastDrift {...drift} /> : <span class="muted">Not verified yet</span>}</td>
        <td data-name="Last replay">{replay ? <LastReplay {...replay} /> : <span class="muted">None</span>}</td>
        {may.verify && (
          <td>
            <button onClick={verify} aria-disabled={running} aria-label={`Verify ${tenant}`}>
              {running && <span class="spinner" />} Verify
            </button>
            {progress && <Advance {...progress} />}
          </td>
        )}
      </tr>
      {(error !== undefined || hasDrift(drift)) && (
        <tr class="detail">
          <td colSpan={COLUMNS.length}>
            {error === undefined ? <Findings {...{ tenant, findings }} /> : <Failure error={error} retry={verify} />}
          </td>
        </tr>
      )}
    </tbody>
  );
}

function LastDrift(drift: Drift): JSX.Element {
  const found = differences(drift);
  return (
    <>
      <span class={`badge ${hasDrift(drift) ? 'bad' : 'good'}`}>
        {drift.repaired ? `Repaired: ${found}` : capitalized(found) || 'None found'}
      </span>
      <p class="muted small">
        <Time iso={drift.time} />
      </p>
    </>
  );
}

function LastReplay({ state, progress, updateTime }: ReplayStatus): JSX.Element {
  const isRunning = state === 'running';
  return (
    <>
      <span class={`badge ${state === 'done' ? 'good' : 'warn'}`}>{capitalized(state)}</span>
      {isRunning && progress ? (
        <Advance {...progress} />
      ) : (
        <p class="muted small">
          <Time iso={updateTime} />
          {!isRunning && state !== 'done' && <>. Run {<code>hallpass replay</code>} again.</>}
        </p>
      )}
    </>
  );
}

function Advance({ phase, done, total }: Progress): JSX.Element {
  return (
    <p class="muted small">
      {total > 0 && <progress aria-label={phase} value={done} max={total} />}
      {capitalized(phase)}: {number(done)} {total > 0 && `of ${number(total)}`}
    </p>
  );
}

function Findings({ tenant, findings }: { tenant: string; findings: readonly Finding[] }): JSX.Element {
  return (
    <>
      <p>
        Answers may be wrong until you run <code>hallpass verify --repair -t {tenant}</code>.{' '}
        {findings.length > 0 && `Up to ${FINDINGS_SHOWN} of the relationships that differ:`}
      </p>
      <ul class="findings">
        {findings.map(({ kind, relationship }) => (
          <li key={relationship}>
            <span class="badge">{kind}</span> <code>{relationship}</code>
          </li>
        ))}
      </ul>
    </>
  );
}
