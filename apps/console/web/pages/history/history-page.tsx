import type { JSX } from 'preact';
import { useReducer } from 'preact/hooks';
import { asQuestion, asReference, MomentField, QuestionFields, ReferenceField } from '../../components/fields.js';
import { Form, useDraft } from '../../components/form.js';
import { NeedsAudit } from '../../components/states.js';
import { Heading } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { go, linkTo, type Parameters, type Route } from '../../shell/route.js';
import { ThenAndNow } from './then-and-now.js';
import { Timeline } from './timeline.js';

const EVENTS_PER_PAGE = 50;
const WITHOUT_EVENTS = ['guest', 'person', 'log_position', 'projection'];

export function HistoryPage(route: Route): JSX.Element {
  const { may } = useSession();
  return (
    <>
      <Heading title="History">What changed, who changed it, and what the answer was back then.</Heading>
      {may.audit ? <History {...route} /> : <NeedsAudit>History reads the tenant's event log.</NeedsAudit>}
    </>
  );
}

function History({ parameters, visit }: Route): JSX.Element {
  const { tenant, types } = useSession();
  const { subject, permission, resource, at, about, log } = parameters;
  const question = { subject, permission, resource };
  const [draft, edit] = useDraft({ ...question, at });
  const [filter, editFilter] = useDraft({ about });
  const [refreshes, refresh] = useReducer((times: number) => times + 1, 0);
  const link = (changes: Partial<Parameters>): string => linkTo('history', { ...parameters, tenant, ...changes });
  const showEvents = (): void => {
    go(link({ about: asReference(filter.about), log: '' }));
    refresh(undefined);
  };
  const isAsked = Boolean(subject && permission && resource);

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
        <div class="card-title spread">
          <h2 id="timeline-title" class="large">
            {log ? 'Changes to keys and the schema' : 'Timeline'}
          </h2>
          <a class="small" href={link({ log: log ? '' : 'administration', about: '' })}>
            {log ? "The tenant's events" : 'Changes to keys and the schema'}
          </a>
        </div>
        <Form class="form-row" onSubmit={showEvents}>
          <ReferenceField
            label="Events about"
            placeholder="Everything, or a user or resource"
            required={false}
            types={types.map(({ name }) => name).filter((type) => !WITHOUT_EVENTS.includes(type))}
            value={filter.about}
            onChange={(about) => editFilter({ about })}
          />
          <button>Show events</button>
        </Form>
        {tenant && (
          <Timeline
            key={`${refreshes} ${tenant} ${about} ${log}`}
            filter={log ? { administration: true } : { resource: about }}
            size={EVENTS_PER_PAGE}
            at={at}
            askAt={isAsked ? (then) => link({ at: then }) : undefined}
            retry={() => refresh(undefined)}
          />
        )}
      </section>
    </>
  );
}
