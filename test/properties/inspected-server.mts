// A server that also tells its parent process what its log and its SpiceDB hold. No API shows the latter unfiltered.
import { MODULES } from '#apps/cli';
import { Database } from '#libs/infra/database';
import { type LoggedEvent, pagesOfEvents } from '#libs/store/event-log';
import { loadServerSettings } from '#libs/shared/settings';
import { filtersOf, SpiceDb } from '#libs/infra/spicedb';
import { runServer } from '#libs/infra/transport';

// On the stack a projector is running already.
const role = process.env.HALLPASS_DATABASE_URL ? 'command' : 'all';
const { app, httpUrl, grpcAddress } = await runServer(loadServerSettings(process.env, role), MODULES[role]);

async function report(tenant: string): Promise<void> {
  const events: LoggedEvent[] = [];
  const tuples: string[] = [];
  for await (const page of pagesOfEvents(app.get(Database), tenant, 0)) events.push(...page);
  for (const filter of filtersOf(tenant)) {
    for await (const page of app.get(SpiceDb).read(filter)) tuples.push(...page.tuples);
  }
  process.send?.({ events, tuples });
}

process.on('message', (tenant: string) => void report(tenant));
process.on('disconnect', () => process.kill(process.pid, 'SIGTERM'));
process.send?.({ url: httpUrl, grpcAddress });
