import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PgliteDatabase } from '#libs/infra/database';
import { eventually } from '../support/eventually.js';
import { adding, BUNDLED, COACHES_VIEW_REVIEW, edit } from '../support/schema-edits.js';
import { cli, launch, scratchFolder, startCli } from '../support/server.mjs';
import { post, TestTenant } from '../support/tenant.js';

describe('on a server with the demo', () => {
  let server: Awaited<ReturnType<typeof launch>>;
  const call = async (path: string, body: object = {}) => (await post(server, `/v1/schema${path}`, body)).body;
  const coachViewsReview = () => new TestTenant('demo', server).allowed('user:carlos', 'view', 'course:topology');

  /** Restarts the server on a database that a release with another bundled schema left behind. */
  async function upgrade(asItWas: string) {
    await server.stop();
    const database = await PgliteDatabase.open(join(server.dataDir, 'database'));
    await database.query(`UPDATE schemas SET ${asItWas} WHERE version = (SELECT max(version) FROM schemas)`);
    await database.close();
    server = await server.restart();
  }

  beforeAll(async () => {
    server = await launch({ args: ['--demo'] });
  });
  afterAll(() => server.stop());

  it('the walk-through of docs/whole-schemas.md works as written', async () => {
    const cwd = scratchFolder();
    const schema = join(cwd, 'my-schema.zed');
    const section = /^## Add a permission\n([^]*?)^## /m.exec(readFileSync('docs/whole-schemas.md', 'utf8'))![1]!;
    // The demo's length is no part of the lesson.
    const steady = (text: string) => text.replace(/position \d+/, 'position N');
    const ran = [];
    for (const [, language, block] of section.matchAll(/^```(\w+)\n([^]*?)^```/gm)) {
      if (language === 'zed') writeFileSync(schema, adding(readFileSync(schema, 'utf8'), 'course', block!));
      if (language === 'yaml') writeFileSync(join(cwd, 'announcements.yaml'), block!);
      if (language !== 'console') continue;
      for (const [, command, file, shown] of block!.matchAll(/^\$ npx hallpass (.*?)(?: > (\S+))?\n([^$]*)/gm)) {
        const { code, stdout, stderr } = await server.cli(command!.split(' '), { cwd });
        if (file) writeFileSync(join(cwd, file), stdout);
        expect({ command, code, shown: steady(file ? stderr : stdout) }).toEqual({
          command,
          code: shown === 'denied\n' ? 1 : 0,
          shown: steady(shown!),
        });
        ran.push(command!.replace('schema ', '').split(' ')[0]);
      }
    }
    expect(ran).toEqual(['show', 'validate', 'test', 'diff', 'apply', 'check', 'check']);
  });

  it('apply refuses to strand data, to pass a warning unasked, and to overwrite a version unseen', async () => {
    const { version } = await call('');
    const refusal = async (request: object) => {
      const { error } = await call('/apply', request);
      expect(error.code).toBe('FAILED_PRECONDITION');
      return error.message;
    };
    expect(await refusal({ text: edit(BUNDLED, 'curriculum', /relation owner:.*/, ''), acceptWarnings: true })).toMatch(
      /data would be stranded, so keep the relation and take it out of the permissions/,
    );
    const warned = adding(BUNDLED, 'course', 'permission view_transcript = participant');
    expect(await refusal({ text: warned })).toMatch(/a deactivated user can hold[^]*--accept-warnings/);
    expect(await refusal({ text: COACHES_VIEW_REVIEW, ifVersion: version + 1 })).toMatch(`is version ${version}, not`);
    expect((await call('')).version).toBe(version);

    const accepted = { text: warned, acceptWarnings: true, ifVersion: version };
    expect(await call('/apply', accepted)).toMatchObject({ previousVersion: version, version: version + 1 });
    expect(await call('/apply', accepted)).toEqual({
      previousVersion: version + 1,
      version: version + 1,
      definitions: [],
    });
  });

  it('authors who apply at the same moment get a version each, and the last is in force', async () => {
    const names = ['first', 'second', 'third'];
    const answers = await Promise.all(
      names.map((name) => call('/apply', { text: adding(BUNDLED, 'course', `permission ${name} = edit`) })),
    );
    const versions = answers.map(({ version }) => version);
    expect(new Set(versions).size).toBe(3);
    const held = await new TestTenant('demo', server).permissions('user:olga', 'course:algebra');
    expect(held.filter((name) => names.includes(name))).toEqual([names[versions.indexOf(Math.max(...versions))]]);
  });

  it('an applied schema replaces remembered answers, rules the past, and outlasts an upgrade', async () => {
    expect(await coachViewsReview()).toBe(false);
    const at = new Date().toISOString();
    const { version } = await call('/apply', { text: COACHES_VIEW_REVIEW });
    expect(await coachViewsReview()).toBe(true);
    const question = { subject: 'user:carlos', permission: 'view', resource: 'course:topology', at };
    expect((await new TestTenant('demo', server).call('/v1/history/check', question)).allowed).toBe(true);

    await upgrade("bundled_hash = 'of an earlier release'");
    expect(await coachViewsReview()).toBe(true);
    expect(await call('')).toMatchObject({ version, origin: 'applied', bundledChanged: true });
    expect(server.output.stderr).toContain('the bundled schema has changed, but an applied one stays in force');

    await call('/apply', { text: COACHES_VIEW_REVIEW });
    expect(await call('')).toMatchObject({ origin: 'applied', bundledChanged: false });
  });

  it('reset returns to the bundled schema, which upgrades follow, and keeps what it replaced', async () => {
    const { version } = await call('/apply', { text: COACHES_VIEW_REVIEW });
    expect((await server.cli(['schema', 'reset'])).stdout).toContain(`Version ${version + 1} is in force`);
    expect(await coachViewsReview()).toBe(false);
    expect((await server.cli(['schema', 'show', String(version)])).stdout).toBe(COACHES_VIEW_REVIEW);

    await upgrade("text = text || '// Of an earlier release.'");
    expect(await call('')).toMatchObject({ version: version + 2, origin: 'bundled', text: BUNDLED });
  });
});

describe('without a server', () => {
  it('validate reads a file as Windows saves it, names the place of a mistake and exits 1', async () => {
    const cwd = scratchFolder();
    const text = `definition extra {\n  relation owner: usr\n}\n${BUNDLED}`;
    writeFileSync(join(cwd, 'mine.zed'), `\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    expect(await cli(['schema', 'validate', 'mine.zed'], { cwd })).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/^mine\.zed:2:19: error: there is no type usr; .*\n1 error, 0 warnings\n$/),
    });
  });

  it('test --watch runs again after each save, and outlives a file that it cannot read', async () => {
    const cwd = scratchFolder();
    const save = (name: string, text: string) => writeFileSync(join(cwd, name), text);
    const [scenario] = readFileSync('spicedb/scenarios/courses.yaml', 'utf8').split('\n---\n');
    save('s.zed', COACHES_VIEW_REVIEW);
    save('s.yaml', 'steps: [');
    const { child, output, done } = startCli(['schema', 'test', '.', '--schema', 's.zed', '--watch'], { cwd });
    try {
      await eventually(() => expect(output.stderr).toMatch(/s\.yaml: .*line 1/), 90_000);
      save('s.yaml', scenario!);
      await eventually(() => expect(output.stdout).toMatch(/s\.yaml:\d+: user:carlos view .*\n0 passed, 1 failed\n/));
      save('s.zed', BUNDLED);
      await eventually(() => expect(output.stdout).toMatch(/1 passed, 0 failed\n$/));
    } finally {
      child.kill('SIGINT');
    }
    expect((await done).code).toBe(0);
  });

  it('test says which schema it took when none was named, and takes none for a scenario', async () => {
    expect((await cli(['schema', 'test', 'spicedb/scenarios/studio.yaml'])).stdout).toMatch(
      /0 failed, under spicedb.schema\.zed; --schema names another\n$/,
    );
    expect(await cli(['schema', 'test', 'mine.zed'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('write --schema mine.zed'),
    });
  });

  it('test exits 1 when a scenario fails', async () => {
    const { code, stdout } = await cli(
      ['schema', 'test', 'spicedb/scenarios/courses.yaml', '--schema', '-', '--json'],
      {
        input: COACHES_VIEW_REVIEW,
      },
    );
    expect({ code, passed: JSON.parse(stdout).passed }).toEqual({ code: 1, passed: false });
  });
});
