import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { ExecuteResponse } from '#libs/infra/contract';
import { useDraft } from '../components/form.js';
import { useSession } from '../session/session.js';
import type { Proposal } from './changes.js';
import { Confirmation } from './confirmation.js';
import { GrantForm } from './grant-form.js';
import { type Plan, planChange } from './plan.js';

interface ChangeDialogProps {
  readonly proposal: Proposal;
  readonly onDone: (plan: Plan, answer: ExecuteResponse) => void;
  /** `wasSent` if a command went out, whatever came of it. */
  readonly onClose: (wasSent: boolean) => void;
}

/** Nothing is sent until the change has been put in words and confirmed. */
export function ChangeDialog({ proposal, onDone, onClose }: ChangeDialogProps): JSX.Element {
  const { types } = useSession();
  const dialog = useRef<HTMLDialogElement>(null);
  const progress = useRef({ sent: false, waiting: false });
  const isGrant = proposal.action === 'grant';
  const { subject = '', resource = '' } = isGrant ? proposal : {};
  const [draft, edit] = useDraft({ subject, resource, choice: '', starts: '', ends: '' });
  const [plan, setPlan] = useState(isGrant ? undefined : planChange(proposal.action, proposal.grant, types));
  const close = (): void => dialog.current?.close();

  useLayoutEffect(() => dialog.current?.showModal(), []);
  // On a confirmation it is the way out that has the focus, so that a second Enter confirms nothing.
  useLayoutEffect(() => {
    const fields = [...(dialog.current?.querySelectorAll<HTMLInputElement>('input, select') ?? [])];
    (dialog.current?.querySelector<HTMLElement>('[data-first-focus]') ?? fields.find(({ value }) => !value))?.focus();
  }, [plan]);

  return (
    <dialog
      ref={dialog}
      aria-labelledby="dialog-title"
      onCancel={(event) => progress.current.waiting && event.preventDefault()}
      onClose={() => onClose(progress.current.sent)}
    >
      {plan ? (
        <Confirmation
          plan={plan}
          backLabel={isGrant ? 'Back' : 'Cancel'}
          onBack={isGrant ? () => setPlan(undefined) : close}
          onSend={() => (progress.current = { sent: true, waiting: true })}
          onSettled={(answer) => {
            progress.current.waiting = false;
            if (answer) onDone(plan, answer);
          }}
        />
      ) : (
        <GrantForm draft={draft} edit={edit} onPlanned={setPlan} onCancel={close} />
      )}
    </dialog>
  );
}
