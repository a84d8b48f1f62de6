import type { JSX } from 'preact';
import { useLoad } from '../../api/use-load.js';
import { ObjectList } from '../../components/object-list.js';
import { Section } from '../../components/section.js';
import { Notice } from '../../components/states.js';
import { Reference } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { linkTo } from '../../shell/route.js';
import { spaced, typeAndId } from '../../words.js';

const SIMILAR_SHOWN = 5;

export function Missing({ reference }: { reference: string }): JSX.Element {
  const { client, tenant } = useSession();
  const [type, id] = typeAndId(reference);
  const text = id.trim();
  const { value } = useLoad([], (signal) =>
    client.call('catalog/objects', { tenant, text, pageSize: SIMILAR_SHOWN }, signal),
  );
  return (
    <>
      <h1>
        <Reference to={reference} />
      </h1>
      <Notice title={`There is no such ${spaced(type)} in “${tenant}”`}>
        It was never {type === 'user' ? 'registered, or has been erased' : 'created, or has been deleted'}. Ids must
        match exactly, in letter case too. <a href={linkTo('browse', { tenant, text })}>Search for it</a>.
      </Notice>
      {value && value.objects.length > 0 && (
        <Section title="Similar ids">
          <ObjectList label="Similar ids" objects={value.objects} marked={text} />
        </Section>
      )}
    </>
  );
}
