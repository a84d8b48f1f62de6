// npm run bench:embedded [-- --publish]. It has no targets: it shows where one process stops being enough.
import { rm } from 'node:fs/promises';
import type { BatchCheckItem, Drift } from '#libs/infra/contract';
import { launch, type RunningServer } from '../test/support/server.mjs';
import { hardware, publish } from './report/publish.mjs';
import { markdownTable } from './report/table.mjs';
import { GrpcCaller } from './support/grpc-caller.mjs';
import { peakMb } from './support/processes.mjs';
import { figure } from './support/results.mjs';
import { load, TENANT } from './support/deployment.mjs';
import { inTurns, median, p95, timed } from './support/timing.mjs';
import { Traffic } from './university/traffic.mjs';
import { University } from './university/university.mjs';

const DEPARTMENTS = [1, 2, 4];

/** Restarts a server on its data, and asks it questions that it cannot have remembered. */
async function restarted(filled: RunningServer, tenant: string, nextCheck: () => BatchCheckItem): Promise<string[]> {
  await filled.stop();
  const started = performance.now();
  const server = await filled.restart({ HALLPASS_CACHE_SIZE: '0' });
  const ready = performance.now() - started;
  const caller = new GrpcCaller(server, tenant);
  const [times] = await inTurns(60, [() => timed(() => caller.allowed(nextCheck()))]);
  const memory = peakMb(server.pid);
  const { stdout } = await server.cli(['verify', '--tenant', tenant, '--json']);
  caller.close();
  await server.stop();
  await rm(server.dataDir, { recursive: true });
  const { relationships } = JSON.parse(stdout) as Pick<Drift, 'relationships'>;
  return [relationships, ready / 1000, memory, median(times), p95(times)].map(figure);
}

async function measure(): Promise<string> {
  let visitor = 0;
  const onDemo = (): BatchCheckItem => ({
    subject: `user:visitor${visitor++}`,
    permission: 'view',
    resource: 'course:algebra',
  });
  const rows = [['The demo', ...(await restarted(await launch({ args: ['--demo'] }), 'demo', onDemo))]];
  for (const departments of DEPARTMENTS) {
    const university = new University(departments);
    const traffic = new Traffic(university, 9);
    const server = await launch();
    const caller = new GrpcCaller(server, TENANT);
    await load(caller, university.commands).finally(() => caller.close());
    rows.push([
      `${figure(university.relatedResources.size)} users`,
      ...(await restarted(server, TENANT, () => traffic.check())),
    ]);
  }
  return markdownTable(
    ['Data', 'Relationships', 'Restart (s)', 'Peak memory (MB)', 'Uncached check, median (ms)', 'p95 (ms)'],
    rows,
  );
}

const report = `${await measure()}\n\n${hardware()}`;
console.log(report);
if (process.argv.includes('--publish')) await publish('embedded', report);
