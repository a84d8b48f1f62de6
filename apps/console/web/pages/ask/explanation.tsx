import type { JSX } from 'preact';
import type { ExplainGate, ExplainResponse } from '#libs/infra/contract';
import type { Question } from '../../components/fields.js';
import { CopyLink, Reference } from '../../components/text.js';
import { Verdict } from '../../components/verdict.js';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { capitalized, sentence } from '../../words.js';
import { Path } from './path.js';
import { stopsBetween, stopsOf } from './stops.js';

const sameGate = (a: ExplainGate, b: ExplainGate): boolean => a.resource === b.resource && a.words === b.words;

/** The page has the verdict and the roles in places of their own. A summary worded otherwise is shown whole. */
export function reasonIn(summary: string): string {
  return sentence(summary.replace(/^(Allowed|Denied): /, '').replace(/^(.*\.) It would be granted to.*$/, '$1'));
}

export function Explanation({ question, answer }: { question: Question; answer: ExplainResponse }): JSX.Element {
  const { tenant, may } = useSession();
  const { subject, resource } = question;
  const { allowed, summary, paths, gates, roles, truncated } = answer;
  const offPath = gates.filter((gate) => !paths.some((path) => path.gates.some((other) => sameGate(gate, other))));

  return (
    <article class="card" aria-label="Answer">
      <div class="section">
        <div class="spread">
          <Verdict {...answer} />
          <CopyLink />
        </div>
        <p class="summary">{reasonIn(summary)}</p>
      </div>
      <div class="section">
        <h2>{allowed ? 'How it is granted' : 'Where it stops'}</h2>
        {paths.map((path, index) => (
          <Path key={index} stops={stopsOf(path)} label={`Path ${index + 1} of ${paths.length}`} />
        ))}
        {!allowed && (paths.length === 0 || offPath.length > 0) && (
          <Path stops={stopsBetween(subject, offPath, resource)} label="What is shut" />
        )}
      </div>
      {roles.length > 0 && (
        <div class="section">
          <h2>Any of these roles would grant it</h2>
          <ul class="roles">
            {roles.map(({ words }) => (
              <li key={words}>{capitalized(words)}</li>
            ))}
          </ul>
        </div>
      )}
      {truncated && <p class="section muted">There are more paths or roles than these. The verdict is unaffected.</p>}
      <nav class="section onward" aria-label="Related">
        <a href={linkTo('access', { tenant, about: resource })}>
          Who can reach <Reference to={resource} />
        </a>
        <a href={linkTo('access', { tenant, about: subject })}>
          What <Reference to={subject} /> can reach
        </a>
        {may.audit && (
          <a href={linkTo('history', { tenant, about: resource, ...question })}>Was it different before?</a>
        )}
      </nav>
    </article>
  );
}
