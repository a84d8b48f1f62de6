import type { Command } from 'commander';
import type { Event, EventFilter, FollowEventsResponse, ListEventsResponse } from '#libs/infra/contract';
import { invalid, located, PLATFORM_STREAM } from '#libs/shared/kernel';
import { Api } from '../api.js';
import { type CommonOptions, jsonOption, tenantOption, wholeNumber } from '../options.js';
import { print } from '../output.js';

const PAGE_SIZE = 1000;
const PLATFORM_LOG = '_platform for the changes of system admins, keys and the schema';

interface EventsOptions extends CommonOptions, Partial<Omit<EventFilter, 'types' | 'keyId'>> {
  readonly key?: string;
  readonly type?: string[];
  readonly after?: number;
  readonly limit?: number;
  readonly newestFirst?: boolean;
  readonly follow?: boolean;
}

/** Quoted unless it is one plain word, so that an id cannot pass for another field or another line. */
const word = (value: string): string => (/^[\p{L}\p{N}_:@.,/|+*-]+$/u.test(value) ? value : JSON.stringify(value));

function describe({ position, time, type, data, previous, actor, keyId, source }: Event): string {
  const changed = Object.keys(previous).length > 0;
  const fields = Object.keys({ ...data, ...previous }).map((name) => {
    const was = changed && previous[name] !== data[name] ? ` (was ${word(previous[name] ?? '')})` : '';
    return `${name}=${word(data[name] ?? '')}${was}`;
  });
  const by = [actor && word(actor), `key ${keyId}`, source && `source ${word(source)}`].filter(Boolean).join(', ');
  return [position, time, type, fields.join(' '), `[${by}]`].join('  ');
}

async function* listed(
  api: Api,
  request: object,
  { newestFirst, limit = PAGE_SIZE }: EventsOptions,
): AsyncGenerator<Event> {
  let pageToken = '';
  do {
    const pageSize = Math.min(limit, PAGE_SIZE);
    const page = await api.call<ListEventsResponse>('/v1/events', { ...request, newestFirst, pageSize, pageToken });
    yield* page.events;
    pageToken = page.nextPageToken;
  } while (pageToken);
}

async function* followed(api: Api, request: object): AsyncGenerator<Event> {
  let reached: number | undefined;
  try {
    for await (const { events, position } of api.stream<FollowEventsResponse>('/v1/events/follow', request)) {
      yield* events;
      reached = position;
    }
  } catch (error) {
    throw reached === undefined
      ? error
      : located(`stopped at ${reached}, from where --after ${reached} goes on`, error);
  }
}

async function events(options: EventsOptions): Promise<void> {
  const tenant = options.tenant ?? (options.administration ? PLATFORM_STREAM : undefined);
  const { subject, resource, actor, type: types, since, until, key: keyId, administration, after, follow } = options;
  if (!tenant) throw invalid(`--tenant is missing; name a tenant, or ${PLATFORM_LOG}`);
  if (follow && (options.newestFirst || until))
    throw invalid('--follow has no end, so it takes neither --newest-first nor --until');
  const request = { tenant, after, filter: { subject, resource, actor, types, since, until, keyId, administration } };
  let left = options.limit ?? Infinity;
  // There is no verdict to wait for once the reader has gone.
  process.stdout.once('error', () => process.exit());
  for await (const event of follow ? followed(new Api(), request) : listed(new Api(), request, options)) {
    print(options, event, () => describe(event));
    if (--left === 0) return;
  }
  const isWhole = Object.values(request.filter).every((value) => value === undefined);
  if (isWhole && tenant !== PLATFORM_STREAM && process.stdout.isTTY)
    console.error('Changes of keys and of the schema are listed with --administration.');
}

export function addEvents(program: Command): void {
  program
    .command('events')
    .description("print a tenant's audit trail, one event a line")
    .addOption(tenantOption(`the tenant, or ${PLATFORM_LOG}`))
    .option('--subject <type:id>', 'about this user, group, team or system admin')
    .option('--resource <type:id>', 'about this resource, api_key:<id> or schema:<version>')
    .option('--actor <type:id>', 'sent by this user or system admin')
    .option('--key <id>', 'sent with this key')
    .option(
      '--administration',
      "the changes of the schema and of the tenant's keys instead; without a tenant, of all keys",
    )
    .option('--type <types>', 'of these event types, separated by commas', (value: string, before: string[] = []) => [
      ...before,
      ...value.split(',').map((type) => type.trim()),
    ])
    .option('--since <time>', 'from this day, in UTC, or this time with its zone')
    .option('--until <time>', 'up to and including this day or time')
    .option('--after <position>', 'after this position', wholeNumber(0))
    .option('-n, --limit <count>', 'stop after this many', wholeNumber(1))
    .option('--newest-first', 'start at the end of the log')
    .option('-f, --follow', 'go on printing events as they are recorded')
    .addOption(jsonOption())
    .addHelpText('after', '\nExample:\n  hallpass events -t demo --subject user:ada --newest-first -n 20')
    .action(events);
}
