import type { JSX } from 'preact';
import { useReducer } from 'preact/hooks';
import { asQuestion, asReference, MomentField, QuestionFields, ReferenceField } from '../../components/fields.js';
import { Form, useDraft } from '../../components/form.js';
import { NeedsAdmin } from '../../components/states.js';
import { Heading } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { go, linkTo, type Parameters, type Route } from '../../shell/route.js';
import { ThenAndNow } from './then-and-now.js';
import { Timeline } from './timeline.js';

const WITHOUT_EVENTS = ['guest', 'person', 'log_position', 'projection'];

export function HistoryPage(route: Route): JSX.Element {
  const { isAdmin } = useSession();
  return (
    <>
      <Heading title="History">What changed, who changed it, and what the answer was back then.</Heading>
      {isAdmin ? <History {...route} /> : <NeedsAdmin>History reads the tenant's event log.</NeedsAdmin>}
    </>
  );
}

function History({ parameters, visit }: Route): JSX.Element {
  const { tenant, schema } = useSession();
  const { subject, permission, resource, at, about } = parameters;
  const question = { subject, permission, resource };
  const [draft, edit] = useDraft({ ...question, at });
  const [filter, editFilter] = useDraft({ about });
  const [refreshes, refresh] = useReducer((times: number) => times + 1, 0);
  const link = (changes: Partial<Parameters>): string => linkTo('history', { ...parameters, tenant, ...changes });
  const showEvents = (): void => {
    go(link({ about: asReference(filter.about) }));
    refresh(undefined);
  };
  const isAsked = Boolean(subject && permission && resource);
  // Events are also about what has no permissions, such as groups and tags, which only the schema's text names.
  const types = [...schema.text.matchAll(/^definition\s+(\w+)/gm)].map(([, name = '']) => name);

  return (
    <>
      <section class="card" aria-labelledby="earlier-title">
        <h2 id="earlier-title" class="large card-title">
          Ask at an earlier time
        </h2>
        <Form
          class="form-row"
          onSubmit={() =>
            go(link({ ...asQuestion(draft), at: draft.at.trim(), about: about || draft.resource.trimStart() }))
          }
        >
          <QuestionFields draft={draft} edit={edit} />
          <MomentField
            label="As of"
            placeholder="YYYY-MM-DD"
            required
            value={draft.at}
            onChange={(at) => edit({ at })}
          />
          <button class="primary">Compare</button>
        </Form>
        <div aria-live="polite">
          {isAsked && at && <ThenAndNow key={visit} question={question} at={at} />}
          {isAsked && !at && <p class="section muted">Enter a day, or choose “Ask then” on an event below.</p>}
        </div>
      </section>
      <section class="card" aria-labelledby="timeline-title">
        <h2 id="timeline-title" class="large card-title">
          Timeline
        </h2>
        <Form class="form-row" onSubmit={showEvents}>
          <ReferenceField
            label="Events about"
            placeholder="Everything, or a user or resource"
            required={false}
            types={types.filter((type) => !WITHOUT_EVENTS.includes(type))}
            value={filter.about}
            onChange={(about) => editFilter({ about })}
          />
          <button>Show events</button>
        </Form>
        {tenant && (
          <Timeline
            key={`${refreshes} ${tenant} ${about}`}
            about={about}
            at={at}
            isAsked={isAsked}
            link={link}
            retry={showEvents}
          />
        )}
      </section>
    </>
  );
}
