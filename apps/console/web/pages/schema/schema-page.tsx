import type { JSX } from 'preact';
import type { GetSchemaResponse, ListedSchemaVersion } from '#libs/infra/contract';
import { useLoad } from '../../api/use-load.js';
import { Section } from '../../components/section.js';
import { Loaded, Notice } from '../../components/states.js';
import { Heading, Time } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { linkTo, type Route } from '../../shell/route.js';
import { Drawing } from './drawing.js';
import { TypeDetails } from './type-details.js';

const ORIGINS: Record<string, string> = {
  bundled: 'The bundled schema',
  extended: 'The bundled schema with an extension',
  applied: "An author's whole schema",
};

export function SchemaPage({ parameters: { version, type } }: Route): JSX.Element {
  const { client, tenant } = useSession();
  const versions = useLoad([], async (signal) => (await client.call('schema/versions', {}, signal)).versions);
  const load = useLoad([version], async (signal) => {
    const schema = await client.call('schema', { version: Number(version) || 0 }, signal);
    return { schema, ...(await client.call('catalog/types', { version: schema.version }, signal)) };
  });
  const linkFor = (type: string): string => linkTo('schema', { tenant, version, type });
  const inForce = versions.value?.find((it) => it.inForce)?.version;

  return (
    <>
      <Heading title="Schema">The types, their roles and relations. All tenants share them.</Heading>
      <Loaded load={load} doing="Reading the schema">
        {({ schema, types }) => {
          const chosen = types.find(({ name }) => name === type);
          const permissions = schema.resourceTypes.find(({ name }) => name === type)?.permissions ?? [];
          return (
            <>
              {inForce !== undefined && inForce !== schema.version && (
                <Notice title={`Version ${schema.version} is not in force`}>
                  <a href={linkTo('schema', { tenant })}>Show version {inForce}</a>, which answers today's questions.
                </Notice>
              )}
              <Section title={`Types in version ${schema.version}`}>
                <p class="hint">
                  A box lists the roles that users hold on its type, and an arrow is a relation to another type; ↻ is
                  one to the same. Those to the tenant are left out.{' '}
                  {types.some(({ own }) => own) && 'Own types are tinted.'} Choose a box to see all of it.
                </p>
                <Drawing types={types} chosen={type} linkFor={linkFor} />
                <Texts {...schema} />
              </Section>
              {chosen && <TypeDetails type={chosen} permissions={permissions} linkFor={linkFor} />}
            </>
          );
        }}
      </Loaded>
      <Section title="Versions">
        <Loaded load={versions} doing="Reading the versions">
          {(all) => <Versions versions={all} shown={load.value?.schema.version} />}
        </Loaded>
      </Section>
    </>
  );
}

function Texts({ text, extension }: GetSchemaResponse): JSX.Element {
  const texts = Object.entries({ 'The extension as written': extension, 'The whole schema as text': text });
  return (
    <>
      {texts
        .filter(([, content]) => content)
        .map(([title, content]) => (
          <details key={title} class="section schema-text">
            <summary>{title}</summary>
            <pre>{content}</pre>
          </details>
        ))}
    </>
  );
}

function Versions({ versions, shown }: { versions: readonly ListedSchemaVersion[]; shown?: number }): JSX.Element {
  const { tenant } = useSession();
  return (
    <ol class="timeline" aria-label="Versions, newest first">
      {versions
        .toSorted((a, b) => b.version - a.version)
        .map(({ version, origin, time, keyId, inForce }) => (
          <li key={version} aria-current={version === shown}>
            <span class="position">v{version}</span>
            <div class="event">
              <p>
                {ORIGINS[origin] ?? origin} {inForce && <span class="badge good">In force</span>}
              </p>
              <p class="muted small">
                <Time iso={time} /> {keyId && (keyId === 'release' ? '· came with a release' : `· key ${keyId}`)}
              </p>
            </div>
            <p class="actions small">
              {version !== shown && (
                <a href={linkTo('schema', { tenant, version: String(version) })} onClick={() => scrollTo(0, 0)}>
                  Show version {version}
                </a>
              )}
            </p>
          </li>
        ))}
    </ol>
  );
}
