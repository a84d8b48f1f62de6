// Runs the service beside a demo of Hallpass of its own. Neither keeps any data.
import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { HallpassClient } from 'hallpass-client';

const { env } = process;
// A developer's own settings could point the demo at real servers.
for (const name of Object.keys(env)) if (/^(HALLPASS_|DATABASE_URL$)/.test(name)) delete env[name];

const apiKey = randomUUID();
const folder = mkdtempSync(join(tmpdir(), 'course-service-'));
const bin = fileURLToPath(new URL('bin/hallpass.js', import.meta.resolve('hallpass/package.json')));
const settings = {
  HALLPASS_API_KEY: apiKey,
  HALLPASS_HTTP_PORT: '0',
  HALLPASS_GRPC_PORT: '0',
  HALLPASS_LOG_LEVEL: 'warn',
};
const server = spawn(process.execPath, [bin, 'serve', '--demo'], {
  cwd: folder,
  env: { ...env, ...settings },
  stdio: ['ignore', 'pipe', 'inherit'],
});
server.on('exit', (code) => process.exit(code ?? 1));
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => server.kill());
process.on('exit', () => {
  server.kill('SIGKILL');
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});

const [, address, hallpassUrl, consoleLink] = await new Promise<string[]>((resolve) => {
  let output = '';
  server.stdout.on('data', (text) => {
    const ready = /gRPC on (\S+), HTTP on (\S+)[^]* (http\S+\/console\/\S+)\n/.exec((output += text));
    if (ready) resolve(ready);
  });
});

const hallpass = new HallpassClient({ address, apiKey, tenant: 'demo' });
await hallpass.applySchema({
  extension: readFileSync(new URL('../../schema/announcements.zed', import.meta.url), 'utf8'),
});
await hallpass.execute({
  commands: [{ type: 'AssignOrganizationRole', user: 'olga', role: 'author', unit: 'mathematics' }],
});
hallpass.close();

Object.assign(env, { HALLPASS_ADDRESS: address, HALLPASS_URL: hallpassUrl, HALLPASS_API_KEY: apiKey });
const { url } = await import('./main.js');
console.log(`
Olga may open courses in mathematics. In another terminal, try:

  curl -s ${url}/units/mathematics/courses -H 'x-user: olga' -d title=Geometry
  COURSE=${url}/courses/<the id that it printed>
  curl -s $COURSE/members/ada/student -H 'x-user: olga' -X PUT
  curl -s $COURSE -H 'x-user: ada'                                     # 403: not published yet
  curl -s $COURSE/status -H 'x-user: olga' -X PUT -d status=published
  curl -s $COURSE -H 'x-user: ada'                                     # the course

The console shows the events that arrive, and explains each answer:

  ${consoleLink}`);
