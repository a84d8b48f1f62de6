import type { JSX } from 'preact';
import { useLoad } from '../../api/use-load.js';
import { asQuestion, type Question, QuestionFields } from '../../components/fields.js';
import { Form, useDraft } from '../../components/form.js';
import { Empty, Loaded } from '../../components/states.js';
import { Heading } from '../../components/text.js';
import { useSession } from '../../session/session.js';
import { go, linkTo, type Route } from '../../shell/route.js';
import { Explanation } from './explanation.js';

export function AskPage({ parameters: { subject, permission, resource }, visit }: Route): JSX.Element {
  const { tenant } = useSession();
  const question = { subject, permission, resource };
  const [draft, edit] = useDraft(question);
  return (
    <>
      <Heading title="Ask">May this person do this, and why?</Heading>
      <Form class="card form-row" onSubmit={() => go(linkTo('ask', { tenant, ...asQuestion(draft) }))}>
        <QuestionFields draft={draft} edit={edit} />
        <button class="primary">Ask</button>
      </Form>
      <div aria-live="polite">
        {subject && permission && resource ? (
          <Answer key={visit} {...question} />
        ) : (
          <Empty title="Ask about someone's access">
            Fill in the three fields; each suggests as you type. The answer shows the grants behind a yes, or the gate
            that shut a no.
          </Empty>
        )}
      </div>
    </>
  );
}

function Answer(question: Question): JSX.Element {
  const { client, tenant } = useSession();
  const load = useLoad([], (signal) => client.call('explain', { tenant, ...question }, signal));
  return (
    <Loaded load={load} doing="Asking">
      {(answer) => <Explanation question={question} answer={answer} />}
    </Loaded>
  );
}
