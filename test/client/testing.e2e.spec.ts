import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { Controller, Get } from '@nestjs/common';
import { HallpassClient } from 'hallpass/client';
import { HallpassModule, RequirePermission } from 'hallpass/nest';
import { startHallpass, useHallpass } from 'hallpass/testing';
import { eventually } from '../support/eventually.js';
import { installPackage } from '../support/installed.js';
import { scratchFolder } from '../support/server.mjs';
import { createApp, header } from './nest-app.js';

describe('useHallpass', () => {
  const extension = `${scratchFolder()}/saved-on-windows.zed`;
  writeFileSync(extension, `\ufeff${readFileSync('examples/extensions/library.zed', 'utf8')}`, 'utf16le');
  const hallpass = useHallpass({ extension });
  const subjectOf = (context: any) => header(context, 'subject');

  @Controller()
  class Libraries {
    @Get(':id')
    @RequirePermission('view' as never, 'library' as never)
    show() {}
  }

  // Each case makes the same library, which only a fresh tenant allows.
  test.each([
    ['its module', () => [hallpass.module({ subjectOf })]],
    [
      "an application's own module, redirected",
      () => [
        HallpassModule.forRoot({ address: '', checkAddress: '?', apiKey: '', tls: true, subjectOf }),
        hallpass.redirect(),
      ],
    ],
  ])('guards an own type through %s', async (_, imports) => {
    await hallpass.given(
      { type: 'RegisterUser', user: 'ada' },
      { type: 'RegisterUser', user: 'ben' },
      { type: 'CreateResource', resource: 'library:media' },
      { type: 'AddRelation', resource: 'library:media', relation: 'reader', to: 'user:ada' },
    );
    const app = await createApp({ imports: imports(), controllers: [Libraries] });
    try {
      await app.listen(0, '127.0.0.1');
      const url = `${await app.getUrl()}/media`;
      const statusFor = async (subject: string) => (await fetch(url, { headers: { subject } })).status;
      expect([await statusFor('user:ada'), await statusFor('user:ben')]).toEqual([200, 403]);
      expect(await app.get(HallpassClient).listFacts({ kinds: ['user'] })).toHaveLength(3);
    } finally {
      await app.close();
    }
  });

  test("a tenant's client has only a service's scopes, and earlier tenants are gone", async () => {
    await expect(hallpass.client.applySchema({ extension: '\n' })).rejects.toMatchObject({ code: 'PERMISSION_DENIED' });
    const { url, adminKey } = hallpass.server;
    const answer = await fetch(`${url}/v1/catalog/tenants`, {
      method: 'POST',
      headers: { authorization: `Bearer ${adminKey}`, 'content-type': 'application/json' },
      body: '{}',
    });
    expect((await answer.text()).match(/test-[\w-]+/g)).toEqual([hallpass.tenant]);
  });

  describe('outside a test', () => {
    beforeAll(() => expect(() => hallpass.module()).toThrow(/use it in beforeEach or a test/));

    test('there is no tenant, and inside there is', () => expect(hallpass.options.tenant).toBe(hallpass.tenant));
  });
});

test('an extension that is no file is named before anything starts', async () => {
  await expect(startHallpass({ extension: 'missing.zed' })).rejects.toThrow(/path of a .zed file.*missing.zed/);
});

test("the server ignores the project's settings, and ends without a trace when the tests are killed", async () => {
  const temporary = scratchFolder();
  const script =
    "require('hallpass/testing').startHallpass().then(({ url }) => (console.log(url), setInterval(() => {}, 1e3)))";
  const env = { ...process.env, TMPDIR: temporary, HALLPASS_DATABASE_URL: 'not even a URL' };
  const tests = spawn(process.execPath, ['-e', script], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const url = String((await Promise.race([once(tests.stdout, 'data'), once(tests, 'exit')]))[0]).trim();
    const isUp = () =>
      fetch(`${url}/readyz`).then(
        ({ ok }) => ok,
        () => false,
      );
    expect([await isUp(), readdirSync(temporary).length > 0]).toEqual([true, true]);
    tests.kill('SIGKILL');
    await eventually(async () => expect([await isUp(), readdirSync(temporary)]).toEqual([false, []]));
  } finally {
    tests.kill('SIGKILL');
  }
});

test('beside hallpass-client of the same release, the old entry points give its classes', () => {
  const { project, root } = installPackage({ client: true });
  const script = `for (const [old, light] of [['hallpass/client', 'hallpass-client'], ['hallpass/nest', 'hallpass-client/nest']]) {
    const [a, b] = [await import(old), await import(light)];
    console.log(...new Set(Object.keys(b).filter((name) => /^[A-Z]/.test(name) && typeof b[name] === 'function').map((name) => a[name] === b[name])));
  }`;
  const run = () =>
    spawnSync(process.execPath, ['--input-type=module', '-e', script], { cwd: project, encoding: 'utf8' });
  expect(run()).toMatchObject({ stdout: 'true\ntrue\n', stderr: '' });

  const manifest = `${root}-client/package.json`;
  writeFileSync(manifest, JSON.stringify({ ...JSON.parse(readFileSync(manifest, 'utf8')), version: '0.0.1' }));
  expect(run()).toMatchObject({ stdout: 'false\nfalse\n', stderr: '' });
});
