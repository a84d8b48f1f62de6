import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { GetStatusResponse } from '#libs/infra/contract';
import { Loaded, NeedsAudit, Notice } from '../../components/states.js';
import { Heading } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { count, number } from '../../words.js';
import { DeadLetters } from './dead-letters.js';
import { differences, hasBrokenReplay, hasDrift, isBehind, isReplaying, type Tone } from './status.js';
import { Tenants } from './tenants.js';
import { POLL_SECONDS, usePolling } from './use-polling.js';

const DEAD_LETTERS_SHOWN = 20;

export function HealthPage(): JSX.Element {
  const { may, caller } = useSession();
  const [live, setLive] = useState(true);
  return (
    <>
      <div class="spread bottom">
        <Heading title="Health">Whether answers reflect the log, in {caller.tenant || 'every tenant'}.</Heading>
        {may.audit && (
          <label class="toggle">
            <input type="checkbox" checked={live} onChange={() => setLive(!live)} /> Refresh every {POLL_SECONDS} s
          </label>
        )}
      </div>
      {may.audit ? <Health live={live} /> : <NeedsAudit>Health shows lag, drift and dead letters.</NeedsAudit>}
    </>
  );
}

function Health({ live }: { live: boolean }): JSX.Element {
  const { client } = useSession();
  const status = usePolling(live, (signal) => client.call('status', {}, signal));
  const letters = usePolling(live, (signal) =>
    client.call('dead-letters/list', { pageSize: DEAD_LETTERS_SHOWN }, signal),
  );
  return (
    <>
      <Loaded load={status} doing="Reading the status">
        {(answer) => (
          <>
            <Totals {...answer} deadLetters={letters.value?.total} />
            {answer.unowned && hasDrift(answer.unowned) && (
              <Notice title="There is drift outside any tenant">
                Found: {differences(answer.unowned)}. Put it right with <code>hallpass verify --repair</code>.
              </Notice>
            )}
            <Tenants tenants={answer.tenants} onVerified={status.retry} />
          </>
        )}
      </Loaded>
      {/* When both calls fail, it is one outage. */}
      {!(status.error && letters.error) && <DeadLetters load={letters} />}
    </>
  );
}

function Totals({ tenants, unowned, deadLetters }: GetStatusResponse & { deadLetters?: number }): JSX.Element {
  const behind = tenants.filter(isBehind).length;
  const lag = tenants.reduce((sum, status) => sum + status.lag, 0);
  const drifted = [...tenants.map(({ drift }) => drift), unowned].filter(hasDrift).length;
  const verified = tenants.filter(({ drift }) => drift).length;
  const [running, broken] = [tenants.filter(isReplaying).length, tenants.filter(hasBrokenReplay).length];
  return (
    <dl class="totals">
      {behind > 0 ? (
        <Total name="Lag" tone="warn" value={`${count(behind, 'log')} behind`} note={`${count(lag, 'event')} to go`} />
      ) : (
        <Total name="Lag" tone="good" value="None" note="Every event is applied" />
      )}
      <Total
        name="Drift"
        tone={drifted > 0 ? 'bad' : verified > 0 ? 'good' : 'plain'}
        value={drifted > 0 ? `In ${count(drifted, 'place')}` : verified > 0 ? 'None found' : 'Not known'}
        note={`${number(verified)} of ${count(tenants.length, 'log')} verified`}
      />
      <Total
        name="Dead letters"
        tone={deadLetters === undefined ? 'plain' : deadLetters > 0 ? 'warn' : 'good'}
        value={deadLetters === undefined ? 'Not known' : deadLetters > 0 ? number(deadLetters) : 'None'}
        note="From the inbox"
      />
      <Total
        name="Replays"
        tone={broken > 0 ? 'warn' : 'plain'}
        value={running > 0 ? `${number(running)} running` : 'None running'}
        note={broken > 0 ? `${number(broken)} to be run again` : 'None left unfinished'}
      />
    </dl>
  );
}

function Total({ name, tone, value, note }: { name: string; tone: Tone; value: string; note: string }): JSX.Element {
  return (
    <div class="card">
      <dt>{name}</dt>
      <dd class={`figure ${tone}`}>{value}</dd>
      <dd class="muted small">{note}</dd>
    </div>
  );
}
