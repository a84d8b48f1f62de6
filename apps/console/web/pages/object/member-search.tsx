import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { RoleSummary } from '#libs/infra/contract';
import { useLoad } from '../../api/use-load.js';
import { asReference, ReferenceField } from '../../components/fields.js';
import { Form } from '../../components/form.js';
import { ObjectLink } from '../../components/object.js';
import { Loaded } from '../../components/states.js';
import { GrantRow, GrantTable } from '../../grants/grant-table.js';
import { useSession } from '../../session/session.js';

/** Finds one member of a list that is too long to page through. */
export function MemberSearch({ resource, roles }: { resource: string; roles: readonly RoleSummary[] }): JSX.Element {
  const [typed, setTyped] = useState('');
  const [subject, setSubject] = useState('');
  const types = [...new Set(roles.flatMap(({ subjectTypes }) => subjectTypes.map((it) => it.replace(/#.*/, ''))))];
  return (
    <>
      <Form class="form-row member-search" onSubmit={() => setSubject(asReference(typed))}>
        <ReferenceField
          label="Find a member"
          placeholder="user:ada"
          required={false}
          types={types}
          value={typed}
          onChange={setTyped}
        />
        <button>Find</button>
      </Form>
      <div aria-live="polite">{subject && <Found subject={subject} resource={resource} />}</div>
    </>
  );
}

function Found({ subject, resource }: { subject: string; resource: string }): JSX.Element {
  const { client, tenant } = useSession();
  const load = useLoad([subject], (signal) => client.call('grants', { tenant, subject, resource }, signal));
  return (
    <Loaded load={load} doing="Looking">
      {({ grants }) =>
        grants.length === 0 ? (
          <p class="none muted">
            <ObjectLink to={subject} /> has been given no role here.
          </p>
        ) : (
          <div class="found">
            <GrantTable first="Found">
              <tbody>
                {grants.map((grant) => (
                  <GrantRow key={grant.id} grant={grant} isShared={grant.subject !== subject}>
                    <ObjectLink to={subject} /> <span class="muted">as</span> <bdi>{grant.role}</bdi>
                    {grant.subject !== subject && <>, through {<ObjectLink to={grant.subject} />}</>}
                  </GrantRow>
                ))}
              </tbody>
            </GrantTable>
          </div>
        )
      }
    </Loaded>
  );
}
