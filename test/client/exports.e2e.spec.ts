import { spawnSync } from 'node:child_process';

function node(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  expect({ status, output: status === 0 ? stderr : stdout + stderr }).toEqual({ status: 0, output: '' });
  return stdout;
}

test('a wrong pair, command or event does not compile, and an added permission does', () => {
  expect(node('node_modules/typescript/bin/tsc', '-p', 'test/client/types')).toBe('');
});

test('CommonJS gets the client and the module without the server, Nest or any ES module', () => {
  const script = "require('hallpass/client'); require('hallpass/nest'); JSON.stringify(Object.keys(require.cache))";
  const loaded: string[] = JSON.parse(node('--no-experimental-require-module', '-p', script));
  const ours = loaded.filter((file) => !/node_modules|package.json$/.test(file));
  expect(new Set(ours.map((file) => /dist.(\w+.\w+.[\w-]+)/.exec(file)?.[1]))).toEqual(
    new Set(['libs/sdk/client', 'libs/sdk/entry-points', 'libs/sdk/nest']),
  );
  expect(
    loaded.filter((file) => /node_modules.(@nestjs|@authzed|@electric|spicedb|fastify|kafka|pg\b)/.test(file)),
  ).toEqual([]);
});

test('ES modules get exactly the public names', () => {
  const script = `for (const entry of ['client', 'nest'])
    console.log(Object.keys(await import('hallpass/' + entry)).filter((name) => /^[A-Z]/.test(name)).join())`;
  expect(node('--input-type=module', '-e', script)).toBe(
    'HallpassClient,HallpassError\nEventMapping,HallpassExceptionFilter,HallpassModule,HallpassOutbox,HallpassOutboxModule,HallpassPublisher,NoPermissionRequired,OUTBOX_SQL,RequirePermission\n',
  );
});
