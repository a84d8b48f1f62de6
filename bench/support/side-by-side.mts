// One stretch of traffic, sent to Hallpass and then to SpiceDB directly, with every answer compared.
import { decodeToken, readEvents } from '#libs/store/event-log';
import { policy } from '#libs/policy/bundled';
import { updatesOf } from '#libs/infra/spicedb';
import { TENANT } from './site.mjs';
import { inParallel } from './timing.mjs';

export const CALLERS = 32;

/** Each check's `oldest` and `newest` bound the number of writes that its answer may reflect. */
export async function sendToHallpass(site, service, calls) {
  const [checks, writes] = [new Map(), []];
  let [sent, visible] = [0, 0];
  const ms = await inParallel(calls, CALLERS, async (call) => {
    if (call.command) {
      sent++;
      const { token, events } = await site.command.caller.write(call.command);
      const { position } = decodeToken('token', token);
      visible = Math.max(visible, position);
      writes.push({ position, events });
      return;
    }
    const [started, position] = [performance.now(), visible];
    const allowed = await service.caller.allowed(call);
    checks.set(call, { allowed, ms: performance.now() - started, position, newest: sent });
  });
  writes.sort((a, b) => a.position - b.position);
  for (const check of checks.values()) check.oldest = writes.filter((it) => it.position <= check.position).length;
  return { ms, checks, writes };
}

/** What each write did to SpiceDB, in the log's order. */
export function updatesOfWrites(site, writes) {
  const sql = { query: (text, values) => site.rows(text, values) };
  return Promise.all(
    writes.map(async ({ position, events }) => {
      const logged = await readEvents(sql, TENANT, position - events, position);
      const updates = logged.flatMap((event) => updatesOf(policy, TENANT, event));
      return [...new Map(updates.map((update) => [update.tuple, update])).values()];
    }),
  );
}

async function sendToSpiceDb(direct, calls, updates) {
  const [checks, revisions] = [new Map(), [direct.lastWrite]];
  let writing = Promise.resolve();
  const ms = await inParallel(calls, CALLERS, async (call) => {
    if (call.command) {
      const next = updates.shift();
      return (writing = writing.then(async () =>
        revisions.push(next.length ? await direct.write(next) : revisions.at(-1)),
      ));
    }
    const started = performance.now();
    const allowed = await direct.allowed(call);
    checks.set(call, { allowed, ms: performance.now() - started });
  });
  return { ms, checks, revisions };
}

export async function race(site, service, direct, calls) {
  const ours = await sendToHallpass(site, service, calls);
  const theirs = await sendToSpiceDb(direct, calls, await updatesOfWrites(site, ours.writes));
  for (const [call, { allowed, oldest, newest }] of ours.checks) {
    if (allowed === theirs.checks.get(call).allowed) continue;
    // Two answers may differ only if a write overlapped the check.
    const possible = await Promise.all(
      theirs.revisions.slice(oldest, newest + 1).map((at) => direct.allowed(call, at)),
    );
    if (!possible.includes(allowed)) throw new Error(`Hallpass answered ${allowed} wrongly to ${JSON.stringify(call)}`);
  }
  return { ours, theirs };
}
