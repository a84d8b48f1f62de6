import type { JSX } from 'preact';
import { useId } from 'preact/hooks';
import type { GetSchemaResponse } from '#libs/infra/contract';
import { type Session, useSession } from '../session/session.js';
import { typeAndId } from '../words.js';
import { Combobox, type FieldProps, type Suggestions } from './combobox.js';

export interface Question {
  readonly subject: string;
  readonly permission: string;
  readonly resource: string;
}

/** The types whose one object is stored in no tenant. */
const SINGLETONS = [
  { value: 'guest:*', note: 'any visitor' },
  { value: 'platform:main', note: 'the installation' },
];
export const PLATFORM_TYPES = ['platform', 'system_admin'];

/** A bare id is a user's. A full reference keeps a space at its end, since that makes it someone else's id. */
export function asReference(typed: string): string {
  if (typed.includes(':')) return typed.trimStart();
  return typed.trim() && `user:${typed.trim()}`;
}

export function asQuestion({ subject, permission, resource }: Question): Question {
  return { subject: asReference(subject), permission: permission.trim(), resource: resource.trimStart() };
}

export const resourceTypes = (schema: GetSchemaResponse): string[] => schema.resourceTypes.map(({ name }) => name);

export function permissionsOf(schema: GetSchemaResponse, type: string): string[] {
  return schema.resourceTypes.find(({ name }) => name === type)?.permissions.map(({ name }) => name) ?? [];
}

/** With this many ids that start as typed, those that only contain it are not looked for. */
const ENOUGH_SUGGESTIONS = 10;

/** Before a colon, what is typed may start a type, or be part of an id of any type. After it, only of that type. */
async function suggestReferences(
  { client, caller, tenant, types: known }: Session,
  offered: readonly string[],
  typed: string,
  signal: AbortSignal,
): Promise<Suggestions> {
  const types = offered.filter((type) => !caller.tenant || !PLATFORM_TYPES.includes(type));
  const [type, id] = typeAndId(typed);
  const search = types.includes(type) ? { types: [type], prefix: id } : { types, prefix: typed };
  const starts = types
    .map((name) => SINGLETONS.find(({ value }) => value.startsWith(`${name}:`)) ?? { value: `${name}:`, partial: true })
    .filter(({ value }) => value.startsWith(typed) && value !== typed);
  if (typed === '' || tenant === '') return { options: starts };
  const { references, truncated } = await client.call('catalog/references', { tenant, ...search }, signal);
  const listed = search.types.filter((type) => known.some(({ name, listed }) => listed && name === type));
  const request = { tenant, type: listed.length === 1 ? listed[0] : '', text: search.prefix, pageSize: 20 };
  const looksFurther = search.prefix && listed.length > 0 && references.length < ENOUGH_SUGGESTIONS;
  const further = looksFurther ? await client.call('catalog/objects', request, signal) : undefined;
  const containing = further?.objects.map((it) => it.reference).filter((it) => listed.includes(typeAndId(it)[0]));
  const found = [...new Set([...references, ...(containing ?? [])])].map((value) => ({ value }));
  return { options: [...starts, ...found], truncated: truncated || Boolean(further?.nextPageToken) };
}

export function ReferenceField({ types, ...field }: FieldProps & { types: readonly string[] }): JSX.Element {
  const session = useSession();
  return <Combobox required {...field} suggest={(typed, signal) => suggestReferences(session, types, typed, signal)} />;
}

/** The permissions of the resource's type or, until there is a resource, of any type. */
function suggestPermissions(schema: GetSchemaResponse, resource: string, typed: string): Suggestions {
  const own = permissionsOf(schema, typeAndId(resource)[0]);
  const names = own.length > 0 ? own : resourceTypes(schema).flatMap((type) => permissionsOf(schema, type));
  const matching = [...new Set(names)].filter((name) => own.includes(typed) || name.includes(typed));
  const rank = (name: string): number => Number(!name.startsWith(typed));
  return { options: matching.sort((a, b) => rank(a) - rank(b) || (a < b ? -1 : 1)).map((value) => ({ value })) };
}

export function QuestionFields(props: { draft: Question; edit: (changes: Partial<Question>) => void }): JSX.Element {
  const { draft, edit } = props;
  const { schema } = useSession();
  // Once a permission is chosen, only the types that have it are worth suggesting.
  const fitting = resourceTypes(schema).filter((type) => permissionsOf(schema, type).includes(draft.permission));
  const hasType = resourceTypes(schema).includes(typeAndId(draft.resource)[0]);
  return (
    <>
      <ReferenceField
        label="Subject"
        placeholder="user:ada"
        types={schema.subjectTypes}
        value={draft.subject}
        onChange={(subject) => edit({ subject })}
      />
      <Combobox
        label="Permission"
        placeholder="view"
        required
        value={draft.permission}
        onChange={(permission) => edit({ permission })}
        suggest={(typed) => suggestPermissions(schema, draft.resource, typed)}
      />
      <ReferenceField
        label="Resource"
        placeholder="course:algebra"
        types={fitting.length > 0 && !hasType ? fitting : resourceTypes(schema)}
        value={draft.resource}
        onChange={(resource) => edit({ resource })}
      />
    </>
  );
}

export function MomentField({ label, value, placeholder, required, onChange }: FieldProps): JSX.Element {
  const id = useId();
  return (
    <div class="field moment">
      <label for={id}>{label}</label>
      <input
        {...{ id, value, placeholder, required }}
        type="text"
        autocomplete="off"
        title="A day such as 2027-03-09 (its end, in UTC), a time such as 2027-03-09T14:30Z, or the number of a batch's last event"
        onInput={(event) => onChange(event.currentTarget.value)}
      />
    </div>
  );
}
