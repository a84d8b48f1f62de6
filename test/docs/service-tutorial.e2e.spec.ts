import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildExample } from '../../tools/example/build.mjs';
import { type Service, startNode } from '../example/support.js';
import { freshDataFolder, launch, type RunningServer, scratchFolder } from '../support/server.mjs';
import { patternOf } from './shown.js';

const page = readFileSync('docs/tutorial.md', 'utf8');

let server: RunningServer;
let service: Service;
afterAll(() => Promise.all([service?.stop(), server?.stop()]));

test("the tutorial's service answers as the page shows", async () => {
  server = await launch({ args: ['--demo'] });
  const sources = scratchFolder();
  // These two stand in for the files of a new Nest application.
  for (const file of ['package.json', 'src/main.ts']) cpSync(`examples/course-service/${file}`, join(sources, file));
  for (const [, name, block] of page.matchAll(/^```\w+ (\S+)\n([^]*?)^```/gm)) {
    mkdirSync(dirname(join(sources, name!)), { recursive: true });
    const text = block!.replace('127.0.0.1:50070', server.grpcAddress).replace('http://127.0.0.1:8080', server.url);
    writeFileSync(join(sources, name!), text);
  }
  const cwd = buildExample(scratchFolder(), sources);
  const apply = /^npx hallpass (schema apply .*)/m.exec(page)![1]!;
  expect(await server.cli(apply.split(' '), { cwd })).toMatchObject({ code: 0 });
  // Any database will do, and one that exists opens sooner.
  const env = { PORT: '0', HALLPASS_API_KEY: server.key, DATA_FOLDER: join(freshDataFolder(), 'database') };
  service = await startNode(['dist/src/main.js'], /is on \S+\n/, { cwd, env });

  const steps = [...page.matchAll(/^\$ (.*)\n([^$`]*)/gm)];
  expect(steps.length).toBeGreaterThan(6);
  for (const [, command, shown] of steps) {
    const [, user, method, path] =
      /^curl -s -H 'x-user: (\w+)' (?:-X (\w+) )?127.0.0.1:3000(\S+)$/.exec(command!) ?? [];
    const output = user
      ? await (await fetch(service.url + path, { method, headers: { 'x-user': user } })).text()
      : (await server.cli(command!.split(' ').slice(2))).stdout;
    expect(output.trim()).toMatch(patternOf(shown!.trim()));
  }
}, 240_000);
