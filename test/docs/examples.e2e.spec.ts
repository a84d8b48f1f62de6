import { readFileSync } from 'node:fs';
import { launch } from '../support/server.mjs';
import { patternOf } from './shown.js';

/** The commands in a page's `console` blocks, each with the output that the page shows. */
function examplesOf(page: string) {
  const blocks = [...readFileSync(page, 'utf8').matchAll(/^```console\n([^]*?)^```/gm)];
  return blocks
    .flatMap(([, block]) => block!.split(/^\$ /m).slice(1))
    .map((example) => {
      const [command, ...output] = example.split('\n');
      const words = [...command!.matchAll(/'([^']*)'|"([^"]*)"|(\S+)/g)].map((it) => it[1] ?? it[2] ?? it[3]!);
      return { words, shown: output.join('\n').trim() };
    })
    .filter(({ words }) => words[0] !== 'export');
}

/** Without a shell or curl, since the tests need only Node. */
async function run(server, words: string[]): Promise<string> {
  if (words[0] === 'npx') {
    const { code, stdout, stderr } = await server.cli(words.slice(2));
    if (code > 1) throw new Error(stderr);
    return stdout;
  }
  const after = (flag: string) => words[words.indexOf(flag) + 1]!;
  const response = await fetch(after('-s').replace('$HALLPASS', server.url), {
    method: 'POST',
    headers: [after('-H').replace('$KEY', server.key).split(': ') as [string, string]],
    body: after('-d'),
  });
  return response.text();
}

// Pages share a demo where the earlier one's changes do not disturb the later.
test.each(['README.md docs/history.md', 'docs/api.md docs/grants.md docs/inbox.md docs/people.md'])(
  'the examples of %s print what is shown',
  async (pages) => {
    const byPage = pages.split(' ').map(examplesOf);
    for (const { length } of byPage) expect(length).toBeGreaterThan(2);
    const server = await launch({ args: ['--demo'] });
    try {
      for (const { words, shown } of byPage.flat()) expect((await run(server, words)).trim()).toMatch(patternOf(shown));
    } finally {
      await server.stop();
    }
  },
);
