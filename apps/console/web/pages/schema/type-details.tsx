import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { CatalogType, ResourcePermission } from '#libs/infra/contract';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { pluralOf } from '../../words.js';
import { typeOfSubject } from './layout.js';

interface TypeDetailsProps {
  readonly type: CatalogType;
  readonly permissions: readonly ResourcePermission[];
  readonly linkFor: (type: string) => string;
}

export function TypeDetails({ type, permissions, linkFor }: TypeDetailsProps): JSX.Element {
  const { name, comment, own, relations } = type;
  const { tenant, types } = useSession();
  // The drawing is taller than a screen, so choosing a type would seem to do nothing.
  const title = useRef<HTMLHeadingElement>(null);
  useEffect(() => title.current?.focus(), [name]);
  return (
    <section class="card type-details" aria-labelledby="type-title">
      <div class="section">
        <div class="spread">
          <h2 id="type-title" class="large" tabIndex={-1} ref={title}>
            {name} {own && <span class="badge own">Own type</span>}
          </h2>
          {types.some((it) => it.listed && it.name === name) && (
            <a class="small" href={linkTo('browse', { tenant, type: name })}>
              Browse the {pluralOf(name)}
            </a>
          )}
        </div>
        <p class="muted">{comment}</p>
      </div>
      {relations.length > 0 && (
        <table class="reach">
          <thead>
            <tr>
              <th scope="col">Relation</th>
              <th scope="col">Admits</th>
              <th scope="col">Meaning</th>
            </tr>
          </thead>
          <tbody>
            {relations.map((relation) => (
              <tr key={relation.name}>
                <th scope="row">
                  {relation.name} {relation.own && !own && <span class="badge own">Own</span>}
                </th>
                <td>
                  {relation.kind === 'relation' ? (
                    <div class="chips">
                      {relation.subjects.map((subject) => (
                        <a key={subject} href={linkFor(typeOfSubject(subject))}>
                          {subject}
                        </a>
                      ))}
                    </div>
                  ) : (
                    <span class="muted">A {relation.kind}</span>
                  )}
                </td>
                <td>{relation.comment.replace(/^status: /i, '')}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {permissions.length > 0 && (
        <div class="section permissions">
          <h3>Permissions</h3>
          <ul class="roles">
            {permissions.map((permission) => (
              <li key={permission.name} title={permission.comment}>
                {permission.name}
              </li>
            ))}
          </ul>
        </div>
      )}
    </section>
  );
}
