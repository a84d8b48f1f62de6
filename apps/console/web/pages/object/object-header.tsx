import type { JSX } from 'preact';
import type { CatalogObject, GetObjectResponse } from '#libs/infra/contract';
import { resourceTypes } from '../../components/fields.js';
import { ObjectLink, Status, TypeIcon } from '../../components/object.js';
import { CopyLink, Reference } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { capitalized, eventName, pluralOf, spaced, typeAndId } from '../../words.js';

const LABELS: Record<string, string> = {
  open: 'Open to every user',
  guests: 'Open to guests',
  system: 'System object',
};

function shown(name: string, value: string): string {
  if (name === 'description') return value;
  if (value === 'true' || value === 'false') return value === 'true' ? 'Yes' : 'No';
  return capitalized(spaced(value).replaceAll(',', ', ')) || 'None';
}

export function ObjectHeader(props: GetObjectResponse & { object: CatalogObject }): JSX.Element {
  const { object, ancestors, settings, flags, ownStatus } = props;
  const { reference: about, status, parent } = object;
  const { tenant, schema } = useSession();
  const [type] = typeAndId(about);
  const isSubject = schema.subjectTypes.includes(type);
  const isResource = resourceTypes(schema).includes(type);
  const details = Object.entries({ ...settings, ...(flags.length > 0 && { flags: flags.join(',') }) });
  return (
    <>
      <nav class="crumbs small" aria-label="Where this is">
        <ol>
          <li>
            <a href={linkTo('browse', { tenant, type })}>{capitalized(pluralOf(type))}</a>
          </li>
          {ancestors.map((ancestor) => (
            <li key={ancestor}>
              <ObjectLink to={ancestor} />
            </li>
          ))}
        </ol>
      </nav>
      <div class="card">
        <div class="section spread">
          <div class="object-title">
            <span class="emblem">
              <TypeIcon type={type} />
            </span>
            <h1>
              <Reference to={about} />
            </h1>
            <Status status={status} />
            <Status status={ownStatus} />
          </div>
          <CopyLink />
        </div>
        {(parent || details.length > 0) && (
          <dl class="section details">
            {parent && (
              <div>
                <dt>{parent.startsWith('user:') ? 'About' : 'In'}</dt>
                <dd>
                  <ObjectLink to={parent} />
                </dd>
              </div>
            )}
            {details.map(([name, value]) => (
              <div key={name}>
                <dt>{LABELS[name] ?? eventName(name)}</dt>
                <dd>
                  <bdi>{shown(name, value)}</bdi>
                </dd>
              </div>
            ))}
          </dl>
        )}
        {(isSubject || isResource) && (
          <nav class="section onward" aria-label="Related">
            <a href={linkTo('access', { tenant, about })}>
              {isSubject ? 'Everything they can reach' : 'Everyone who can reach it'}
            </a>
            <a href={linkTo('ask', { tenant, [isSubject ? 'subject' : 'resource']: about })}>Ask about a permission</a>
          </nav>
        )}
      </div>
    </>
  );
}
