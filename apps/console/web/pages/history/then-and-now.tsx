import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { Moment } from '#libs/infra/contract';
import { useLoad } from '../../api/use-load.js';
import type { Question } from '../../components/fields.js';
import { Loaded } from '../../components/states.js';
import { Time } from '../../components/text.js';
import { Verdict } from '../../components/verdict.js';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { reasonIn } from '../ask/explanation.js';

export function ThenAndNow({ question, at }: { question: Question; at: string }): JSX.Element {
  const { client, tenant } = useSession();
  const load = useLoad([], (signal) =>
    Promise.all([
      client.call('history/explain', { tenant, ...question, at }, signal),
      client.call('check', { tenant, ...question }, signal),
    ]),
  );
  // The event that was chosen may be far down the page.
  const panel = useRef<HTMLDivElement>(null);
  useEffect(() => void panel.current?.closest('section')?.scrollIntoView({ block: 'nearest' }), []);

  return (
    <div ref={panel}>
      <Loaded load={load} doing="Reading the log">
        {([then, now]) => (
          <div class="then-and-now">
            <div class="section" role="group" aria-label="Then">
              <h3>Then</h3>
              <Verdict {...then} />
              {then.moment && <When moment={then.moment} at={at} />}
              <p class="small">{reasonIn(then.summary)}</p>
            </div>
            <div class="section" role="group" aria-label="Now">
              <h3>Now</h3>
              <Verdict {...now} />
              <p class="muted small">
                {then.allowed === now.allowed ? 'The answer is the same.' : 'The answer has changed.'}{' '}
                <a href={linkTo('ask', { tenant, ...question })}>See why it is {now.allowed ? 'allowed' : 'denied'}</a>
              </p>
            </div>
          </div>
        )}
      </Loaded>
    </div>
  );
}

function When({ moment: { position, time }, at }: { moment: Moment; at: string }): JSX.Element {
  return (
    <p class="muted small">
      {position > 0 ? (
        <>
          After event {position}, {<Time iso={time} />}
        </>
      ) : (
        'Before the first event'
      )}
      , under today's schema. {Number(at) > position && `Event ${at} is inside a batch, and only whole batches count.`}
    </p>
  );
}
