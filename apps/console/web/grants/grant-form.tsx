import type { JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import { useLifetime, useLoad } from '../api/use-load.js';
import type { FieldProps } from '../components/combobox.js';
import { asReference, ReferenceField } from '../components/fields.js';
import { Form } from '../components/form.js';
import { useSession } from '../session/session.js';
import { typeAndId } from '../words.js';
import { type Plan, planGrant } from './plan.js';
import { Problem } from './problem.js';

export interface GrantDraft {
  readonly subject: string;
  readonly resource: string;
  /** The label of the role that was chosen. */
  readonly choice: string;
  readonly starts: string;
  readonly ends: string;
}

interface GrantFormProps {
  readonly draft: GrantDraft;
  readonly edit: (changes: Partial<GrantDraft>) => void;
  readonly onPlanned: (plan: Plan) => void;
  readonly onCancel: () => void;
}

const instantOf = (local: string): string | undefined => (local ? new Date(local).toISOString() : undefined);

export function GrantForm({ draft, edit, onPlanned, onCancel }: GrantFormProps): JSX.Element {
  const session = useSession();
  const { client, tenant, types } = session;
  const id = useId();
  const signal = useLifetime();
  const [problem, setProblem] = useState<unknown>();
  const [subject, resource] = [asReference(draft.subject), draft.resource.trimStart()];
  const [resourceType, resourceId] = typeAndId(resource);
  const resourceTypes = types.filter(({ listed, name }) => listed || name === 'person').map(({ name }) => name);
  const isComplete =
    resourceTypes.includes(resourceType) && resourceId !== '' && (resourceType !== 'tenant' || resourceId === tenant);

  // All resources of a type have the same roles, so typing an id need not load them again.
  const { value: roles, error } = useLoad([isComplete && resourceType], async (signal) =>
    isComplete ? (await client.call('grants/roles', { tenant, resource }, signal)).roles : undefined,
  );
  const holders = types.filter(({ holdsGrants }) => holdsGrants).map(({ name }) => name);
  const admitted = roles && [...new Set(roles.flatMap((it) => it.subjectTypes.map((type) => type.replace(/#.*/, ''))))];
  const subjectType = typeAndId(subject)[0];
  const choices = (roles ?? []).flatMap(({ role, subjectTypes }) => {
    const ways = subjectTypes.map((it) => it.split('#')).filter(([type]) => type === subjectType);
    if (!subject || ways.length === 1) return [{ role, via: ways[0]?.[1], label: role }];
    return ways.map(([, via]) => ({ role, via, label: `${role}, for ${via ? `each ${via}` : 'itself'}` }));
  });
  const chosen = choices.length === 1 ? choices[0] : choices.find(({ label }) => label === draft.choice);

  const review = (): void => {
    if (!chosen) return;
    const { role, via } = chosen;
    const request = { subject, role, resource, via, startsAt: instantOf(draft.starts), endsAt: instantOf(draft.ends) };
    setProblem(undefined);
    planGrant(request, session, signal).then(onPlanned, setProblem);
  };
  const noChoice = !roles
    ? 'Choose a resource first'
    : subject
      ? `None can be given to a ${subjectType}`
      : 'There is none';

  return (
    <Form class="dialog-body" onSubmit={review}>
      <h2 id="dialog-title" class="large">
        Grant a role
      </h2>
      <ReferenceField
        label="To"
        placeholder="user:ada"
        types={admitted ?? holders}
        value={draft.subject}
        onChange={(subject) => edit({ subject })}
      />
      <ReferenceField
        label="On"
        placeholder="course:algebra"
        types={resourceTypes}
        value={draft.resource}
        onChange={(resource) => edit({ resource })}
      />
      <div class="field">
        <label for={id}>Role</label>
        <select
          id={id}
          required
          value={chosen?.label ?? ''}
          onChange={(event) => edit({ choice: event.currentTarget.value })}
        >
          <option value="">{choices.length > 0 ? 'Choose a role' : noChoice}</option>
          {choices.map(({ label }) => (
            <option key={label} value={label}>
              {label}
            </option>
          ))}
        </select>
      </div>
      <div class="pair">
        <TimeField label="Starts (optional)" value={draft.starts} onChange={(starts) => edit({ starts })} />
        <TimeField label="Ends (optional)" value={draft.ends} onChange={(ends) => edit({ ends })} />
      </div>
      <p class="muted small">Times are in your time zone, {Intl.DateTimeFormat().resolvedOptions().timeZone}.</p>
      <Problem title="This cannot be granted" error={problem ?? error} />
      <div class="buttons">
        <button type="button" onClick={onCancel}>
          Cancel
        </button>
        <button class="primary">Review</button>
      </div>
    </Form>
  );
}

function TimeField({ label, value, onChange }: FieldProps): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <input
        id={id}
        type="datetime-local"
        max="9999-01-01T00:00"
        value={value}
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </div>
  );
}
