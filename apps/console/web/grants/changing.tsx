import { type ComponentChildren, Fragment, type JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ExecuteResponse } from '#libs/infra/contract';
import { useLoad } from '../api/use-load.js';
import { Icon } from '../components/icon.js';
import { Notice } from '../components/states.js';
import { Sentence } from '../sentences/sentence.js';
import { useSession } from '../session/session.js';
import { ChangeDialog } from './change-dialog.js';
import { ChangesContext, type Proposal } from './changes.js';
import type { Plan } from './plan.js';

interface Done {
  readonly plan: Plan;
  readonly answer: ExecuteResponse;
}

/** Lets its children propose changes, and loads them anew after each. */
export function Changing({ children }: { children: ComponentChildren }): JSX.Element {
  const [proposal, propose] = useState<Proposal>();
  const [{ revision, done }, setState] = useState<{ revision: number; done?: Done }>({ revision: 0 });
  const finish = (done?: Done): void => {
    propose(undefined);
    setState((state) => ({ revision: state.revision + 1, done }));
  };
  return (
    <ChangesContext.Provider value={{ propose }}>
      <Fragment key={revision}>
        {done && <Outcome {...done} />}
        {children}
      </Fragment>
      {proposal && (
        <ChangeDialog
          proposal={proposal}
          onDone={(plan, answer) => finish({ plan, answer })}
          onClose={(wasSent) => (wasSent ? finish() : propose(undefined))}
        />
      )}
    </ChangesContext.Provider>
  );
}

function Outcome({ plan, answer }: Done): JSX.Element {
  const { client, tenant } = useSession();
  const { subject, role, resource } = plan.grant;
  const notice = useRef<HTMLDivElement>(null);
  useEffect(() => notice.current?.focus(), []);

  // Taking one grant away leaves the role with someone who also has it through a group, a link or a unit above.
  const takesAway = plan.verb === 'End' || plan.verb === 'Suspend';
  const { value: still } = useLoad([], async (signal) =>
    takesAway && subject.startsWith('user:')
      ? client.call('explain', { tenant, subject, role, resource, atLeast: answer.token }, signal)
      : undefined,
  );
  // A suspension outlasts new claims, so granting again does not lift it.
  const { value: isSuspended } = useLoad([], async (signal) => {
    if (plan.verb !== 'Grant') return false;
    const { grants } = await client.call('grants', { tenant, subject, resource }, signal);
    return grants.some((it) => it.subject === subject && it.role === role && it.state === 'suspended');
  });

  return (
    <>
      <div class="notice success" role="status" tabIndex={-1} ref={notice}>
        <Icon name="yes" />
        <p>
          <Sentence of={plan.done} /> {answer.events === 0 && 'It was so already, so nothing was recorded. '}
          {!answer.visible && 'It is stored, but checks do not reflect it yet.'}
        </p>
      </div>
      {isSuspended && <Notice title="The grant is still suspended">It gives nothing until it is resumed.</Notice>}
      {still?.allowed && (
        <Notice title="They still hold this role in another way">
          {still.paths.map(({ steps }) => `${steps.map(({ words }) => words).join(', and ')}.`).join(' ') ||
            still.summary}
        </Notice>
      )}
    </>
  );
}
