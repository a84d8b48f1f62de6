import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cli, launch, scratchFolder } from '../support/server.mjs';
import { cmd, register, TestTenant } from '../support/tenant.js';

test('bad settings are all named, and secrets are not repeated', async () => {
  const env = {
    HALLPASS_HTTP_PORT: 'eighty',
    HALLPASS_DATABASE_URL: 'mysql://me:hunter2@db',
    HALLPASS_LOG_LEVEL: 'loud',
  };
  const { code, stderr } = await cli(['serve'], { env });
  expect(code).toBe(2);
  expect(stderr).toContain('HALLPASS_HTTP_PORT "eighty" must be a whole number');
  expect(stderr).toContain('HALLPASS_DATABASE_URL must be a postgres:// URL');
  expect(stderr).toContain('HALLPASS_LOG_LEVEL "loud"');
  expect(stderr).not.toContain('hunter2');
});

describe('the demo', () => {
  let server;
  let demo: TestTenant;
  beforeAll(async () => {
    server = await launch({ args: ['--demo'], env: { HALLPASS_API_KEY: '', HALLPASS_MAX_IN_FLIGHT: '20' } });
    demo = new TestTenant('demo', { ...server, key: readFileSync(join(server.dataDir, 'api-key'), 'utf8').trim() });
  });
  afterAll(() => server.stop());

  const run = (line: string, options?: object) => server.cli(line.split(' '), options);

  test('makes a key that only its owner can read, and logs JSON without it', () => {
    expect(statSync(join(server.dataDir, 'api-key')).mode & 0o777).toBe(0o600);
    const lines = server.output.stderr.trim().split('\n');
    expect(lines.map((line) => JSON.parse(line).msg)).toContain('listening');
    expect(server.output.stderr).not.toContain(demo.target.key);
  });

  test('check exits 0 when allowed, 1 when denied and 2 on an error', async () => {
    expect(await run('check user:olga view tutorial:old-lab-rules -t demo')).toMatchObject({
      code: 0,
      stdout: 'allowed (expired)\n',
    });
    expect(await run('check user:ada view course:topology -t demo --json')).toMatchObject({
      code: 1,
      stdout: '{"allowed":false,"warnings":[]}\n',
    });
    expect(await run('check user:ada veiw course:algebra -t demo')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('view'),
    });
    expect((await run('check user:ada')).code).toBe(2);
  });

  test("a newcomer's slips are answered in the command line's own terms", async () => {
    expect((await run('check user:ada view course:algebra')).stderr).toContain('Add --tenant');
    const env = { HALLPASS_URL: `http://${server.grpcAddress}` };
    expect((await run('status', { env })).stderr).toContain('names the HTTP port, not the gRPC one');
    expect((await run('dlq discard 12')).stdout).toContain('12: there is no such dead letter');
    expect((await run('check user:ada view course:algebra -t demo --at 60')).stderr).toBe(
      'Event 60 is inside a batch, and only whole batches count.\nBefore the first event:\n',
    );
  });

  test('lookup lists resources and subjects', async () => {
    expect((await run('lookup resources guest:x view course -t demo')).stdout).toBe('course:open-day\n');
    expect((await run('lookup subjects course:topology view -t demo')).stdout).toBe('user:olga\nuser:priya\n');
  });

  test('apply sends a file, and refuses to split one silently', async () => {
    const file = join(scratchFolder(), 'many.json');
    writeFileSync(file, JSON.stringify(Array(1001).fill(cmd('RegisterUser', { user: 'zoe' }))));
    expect(await run(`apply ${file} -t demo`)).toMatchObject({ code: 2, stderr: expect.stringContaining('--split') });
    expect((await run(`apply ${file} -t demo --split`)).stdout).toBe('1,001 commands, 1 event: visible\n');
    const denied = await run('apply - -t demo --actor user:ada', { input: '- { type: RegisterUser, user: eve }' });
    expect(denied).toMatchObject({ code: 2, stderr: expect.stringContaining('PERMISSION_DENIED') });
  });

  test('keys create prints a secret that works', async () => {
    const secret = (await run('keys create gradebook --scopes check -t demo')).stdout.trim();
    expect(await demo.withKey(secret).allowed('user:ada', 'view', 'course:algebra')).toBe(true);
    const { stdout } = await run('keys list');
    expect(stdout).toMatch(/gradebook +check +demo/);
    expect(stdout).not.toContain(secret);
  });

  test('keys create warns of a tenant that does not exist', async () => {
    expect((await run('keys create --scopes check -t demo')).stderr).not.toContain('warning');
    const misspelt = await run('keys create --scopes check -t dmeo');
    expect(misspelt).toMatchObject({ code: 0, stderr: expect.stringContaining('tenant "dmeo" does not exist') });
  });

  test('load past the limit is shed with RESOURCE_EXHAUSTED', async () => {
    const ask = (n: number) =>
      demo.send('/v1/lookup/resources', { subject: `user:u${n}`, permission: 'view', type: 'course' });
    const answers = await Promise.all(Array.from({ length: 200 }, (_, n) => ask(n)));
    expect(new Set(answers.map(({ error }) => error?.code ?? 'OK'))).toEqual(new Set(['OK', 'RESOURCE_EXHAUSTED']));
  });

  test('a second process is kept out of the data folder, even while the first is paused', async () => {
    process.kill(server.pid, 'SIGSTOP');
    const second = await cli(['serve'], { env: { HALLPASS_DATA_DIR: server.dataDir } });
    process.kill(server.pid, 'SIGCONT');
    expect(second).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('another Hallpass process is using the data folder'),
    });
  });

  test('a stop lets a call in flight finish, and the demo is not loaded again', async () => {
    await demo.given(cmd('TrashCourse', { course: 'algebra' }));
    const crowd = register(...Array.from({ length: 500 }, (_, n) => `s${n}`));
    const inFlight = demo.call('/v1/commands', { commands: crowd });
    const metrics = () => fetch(`${server.url}/metrics`, { headers: { authorization: `Bearer ${demo.target.key}` } });
    const started = async () => {
      while (!(await (await metrics()).text()).includes('hallpass_requests_in_flight 1'));
    };
    await Promise.race([started().catch(() => {}), inFlight]);
    expect((await server.stop()).code).toBe(0);
    expect(await inFlight).toMatchObject({ visible: true, events: 500 });

    server = await server.restart({ HALLPASS_SYSTEM_ADMIN: 'usurper' });
    expect(await demo.allowed('user:ada', 'view', 'course:algebra')).toBe(false);
    expect(await demo.subjects('tenant:demo', 'delete')).toEqual(['system_admin:root']);
  });
});
