import { readFileSync } from 'node:fs';
import { eventually } from '../support/eventually.js';
import { type Service, startNode } from './support.js';

let demo: Service;
afterAll(() => demo?.stop());

test('`npm run example` starts the service and the demo, the requests that it suggests work, and it stops both', async () => {
  const [, ...args] = JSON.parse(readFileSync('package.json', 'utf8')).scripts.example.split(' ');
  demo = await startNode(args, /\/console\/\S+\n/, { env: { ...process.env, PORT: '0' } });

  const answers: { status: number; body: any }[] = [];
  const suggested = /curl -s (\S+) -H 'x-user: (\w+)'(?: -X (\w+))?(?: -d (\S+))?/g;
  for (const [, target, user, method, form] of demo.output.stdout.matchAll(suggested)) {
    const response = await fetch(target!.replace('$COURSE', `${demo.url}/courses/${answers[0]?.body.id}`), {
      method: method ?? (form ? 'POST' : 'GET'),
      headers: { 'x-user': user! },
      body: form && new URLSearchParams(form),
    });
    answers.push({ status: response.status, body: await response.json() });
  }
  expect(answers.map(({ status }) => status)).toEqual([201, 200, 403, 200, 200]);

  const { id } = answers[0]!.body;
  expect((await demo.send('ada', 'GET', '/courses')).body).toEqual([{ id, title: 'Geometry' }]);
  expect((await demo.send('', 'GET', `/courses/${id}`)).status).toBe(403);
  expect((await demo.send('ben', 'PUT', `/courses/${id}/members/ben/student`)).status).toBe(403);
  const { body } = await demo.send('olga', 'POST', `/courses/${id}/announcements`, { text: 'Bring a compass' });
  const read = async (user: string) => (await demo.send(user, 'GET', `/announcements/${body.id}`)).status;
  expect([await read('ada'), await read('ben')]).toEqual([200, 403]);

  const health = new URL('/healthz', /http\S+\/console\//.exec(demo.output.stdout)![0]);
  expect((await fetch(health)).status).toBe(200);
  await demo.stop();
  await eventually(() => expect(fetch(health)).rejects.toThrow());
}, 240_000);
