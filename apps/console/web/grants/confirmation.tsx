import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ExecuteResponse } from '#libs/infra/contract';
import { ApiError } from '../api/client.js';
import { asReference, ReferenceField } from '../components/fields.js';
import { Form } from '../components/form.js';
import { Sentence } from '../sentences/sentence.js';
import { useSession } from '../session/session.js';
import type { Plan } from './plan.js';
import { Problem } from './problem.js';

/** After these the command may have been stored all the same. */
const IN_DOUBT = ['UNREACHABLE', 'UNAVAILABLE', 'INTERNAL'];

/** By key and tenant, so that nobody has to say who they are for every change. */
const lastActors = new Map<string, string>();

// `randomUUID` exists only over HTTPS and on loopback.
const newKey = (): string => `console-${crypto.getRandomValues(new Uint32Array(4)).join('-')}`;

interface ConfirmationProps {
  readonly plan: Plan;
  readonly backLabel: string;
  readonly onBack: () => void;
  readonly onSend: () => void;
  readonly onSettled: (answer?: ExecuteResponse) => void;
}

export function Confirmation({ plan, backLabel, onBack, onSend, onSettled }: ConfirmationProps): JSX.Element {
  const { client, caller, tenant, may } = useSession();
  const desk = `${caller.keyId} ${tenant}`;
  const [actor, setActor] = useState(lastActors.get(desk) ?? '');
  // The same for every attempt, so that one whose answer was lost is not carried out twice.
  const [idempotencyKey] = useState(newKey);
  const [{ sending, error }, setAttempt] = useState<{ sending?: boolean; error?: unknown }>({});
  // A later refusal says nothing about the attempt whose answer was lost.
  const [isInDoubt, setInDoubt] = useState(false);

  const send = (): void => {
    if (sending) return;
    setAttempt({ sending: true });
    onSend();
    const batch = { tenant, actor: asReference(actor) || undefined, source: 'console', idempotencyKey };
    client.call('commands', { ...batch, commands: [plan.command] }).then(
      (answer) => {
        lastActors.set(desk, actor);
        onSettled(answer);
      },
      (error: unknown) => {
        setAttempt({ error });
        if (error instanceof ApiError && IN_DOUBT.includes(error.code)) setInDoubt(true);
        onSettled();
      },
    );
  };

  return (
    <Form class="dialog-body" onSubmit={send}>
      <h2 id="dialog-title" class="large">
        <Sentence of={plan.question} plain />
      </h2>
      {plan.consequences.map((phrase, index) => (
        <p key={index}>
          <Sentence of={phrase} plain />
        </p>
      ))}
      {may.actAsUser && (
        <ReferenceField
          label={may.actAsSystem ? 'Acting as (optional)' : 'Acting as'}
          placeholder="Your own user"
          required={!may.actAsSystem}
          types={['user', 'system_admin']}
          value={actor}
          onChange={setActor}
        />
      )}
      <p class="muted small">
        History will show {actor ? 'this user, who must have the right to do it, with' : ''} the source{' '}
        <code>console</code> and the key {caller.keyId}.
      </p>
      <Problem
        title={isInDoubt ? 'It is not known whether this was done. Trying again is safe' : 'Nothing was changed'}
        error={error}
      />
      <div class="buttons">
        <button type="button" data-first-focus aria-disabled={sending} onClick={sending ? undefined : onBack}>
          {backLabel}
        </button>
        <button class={`primary ${plan.verb === 'End' ? 'danger' : ''}`} aria-disabled={sending}>
          {sending && <span class="spinner" />} {plan.verb === 'End' ? 'End the grant' : plan.verb}
        </button>
      </div>
    </Form>
  );
}
