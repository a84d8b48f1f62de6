import type { JSX } from 'preact';
import type { DeadLetter, ListDeadLettersResponse } from '#libs/infra/contract';
import type { Load } from '../../api/use-load.js';
import { Empty, Loaded } from '../../components/states.js';
import { Time } from '../../components/text.js';
import { count, number } from '../../words.js';

export function DeadLetters({ load }: { load: Load<ListDeadLettersResponse> }): JSX.Element {
  return (
    <section class="card" aria-labelledby="letters-title">
      <h2 id="letters-title" class="large card-title">
        Dead letters
      </h2>
      <Loaded load={load} doing="Reading the dead letters">
        {({ deadLetters, total }) =>
          total === 0 ? (
            <Empty icon="yes" title="No dead letters">
              An event that cannot enter the log would wait here, with the reason.
            </Empty>
          ) : (
            <>
              <ol class="timeline" aria-label="Dead letters, oldest first">
                {deadLetters.map((letter) => (
                  <Letter key={letter.id} {...letter} />
                ))}
              </ol>
              <div class="list-end">
                <p>
                  {total > deadLetters.length && `Showing the oldest ${number(deadLetters.length)} of `}
                  {count(total, 'dead letter')}. List, retry or discard them with <code>hallpass dlq</code>.
                </p>
              </div>
            </>
          )
        }
      </Loaded>
    </section>
  );
}

function Letter({ id, tenant, type, source, code, reason, receiveTime, value }: DeadLetter): JSX.Element {
  return (
    <li>
      <span class="position">#{id}</span>
      <div class="event">
        <h3>
          <bdi>{type || 'Unreadable message'}</bdi> <span class="badge warn">{code}</span>
        </h3>
        <p>{reason}</p>
        <p class="muted small">
          <Time iso={receiveTime} /> · {tenant ? `tenant ${tenant}` : 'no tenant'}
          {source && <> · from {<bdi>{source}</bdi>}</>}
        </p>
        <details class="small">
          <summary>Message</summary>
          <pre>{value}</pre>
        </details>
      </div>
    </li>
  );
}
