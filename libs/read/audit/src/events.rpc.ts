import { Injectable } from '@nestjs/common';
import type {
  Event,
  FollowEventsRequest,
  FollowEventsResponse,
  ListEventsRequest,
  ListEventsResponse,
} from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { ADMINISTRATION_EVENTS, dataAsText } from '#libs/policy/domain';
import { type LoggedEvent, mentionsType, requireLog, searchLog } from '#libs/store/event-log';
import { SchemaStore, typesOf } from '#libs/store/schema';
import { MAX_PAGE_SIZE, PageCursor, sleep, splitRef } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { actorShownTo, Authenticator, type Call, type Caller, Rpc } from '#libs/infra/transport';
import { parseSearch, type Search } from './filter.js';
import { grantOf } from './grant-of-event.js';

const POLL_MS = 250;
const HEARTBEAT_MS = 10_000;

export function eventMessageOf(event: LoggedEvent, caller: Caller): Event {
  const { tenant, position, type, time, actor, key, source = '', batch } = event;
  return {
    tenant,
    position,
    type,
    time,
    actor: actorShownTo(caller, actor),
    keyId: key,
    source,
    batch,
    data: dataAsText(event.data),
    previous: dataAsText(event.previous),
    about: policy.mentionsOf(event),
    grant: grantOf(event),
  };
}

@Injectable()
export class EventsRpc {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
    private readonly authenticator: Authenticator,
  ) {}

  @Rpc('EventService.ListEvents', { path: '/v1/events', scopes: ['audit'] })
  async list(request: ListEventsRequest, { caller }: Call): Promise<ListEventsResponse> {
    const { tenant, newestFirst, after } = request;
    const search = await this.searchOf(request, caller);
    const { log, filter } = search;
    const page = PageCursor.numbered(request, JSON.stringify([tenant, filter, newestFirst]));
    const last = page.after ? Number(page.after) : undefined;
    const head = await this.headOf(search);
    const range = newestFirst
      ? { after, upTo: Math.min(head, (last ?? Infinity) - 1) }
      : { after: last ?? after, upTo: head };
    const found = await searchLog(this.database, log, filter, range, page.size + 1, newestFirst);
    const { items, nextPageToken } = page.cut(found, ({ position }) => position);
    return { events: items.map((event) => eventMessageOf(event, caller)), nextPageToken, head };
  }

  @Rpc('EventService.FollowEvents', { path: '/v1/events/follow', scopes: ['audit'] })
  async *follow(request: FollowEventsRequest, { caller, signal }: Call): AsyncGenerator<FollowEventsResponse> {
    const search = await this.searchOf(request, caller);
    const { log, filter } = search;
    for (let [position, sentAt] = [request.after, 0]; ;) {
      const upTo = await this.headOf(search);
      const found = await searchLog(this.database, log, filter, { after: position, upTo }, MAX_PAGE_SIZE);
      position = found[MAX_PAGE_SIZE - 1]?.position ?? Math.max(position, upTo);
      if (found.length > 0 || Date.now() - sentAt > HEARTBEAT_MS) {
        await this.authenticator.assertNotRevoked(caller);
        yield { events: found.map((event) => eventMessageOf(event, caller)), position };
        sentAt = Date.now();
      }
      if (position >= upTo) await sleep(POLL_MS, undefined, { signal });
    }
  }

  /** For a tenant, the platform's log ends with the last event that concerns it: other tenants' keys leave no trace. */
  private async headOf({ log, filter: { administrationOf } }: Search): Promise<number> {
    const { position } = await requireLog(this.database, log);
    if (administrationOf === undefined) return position;
    const filter = { about: [], types: ADMINISTRATION_EVENTS, administrationOf };
    const [last] = await searchLog(this.database, log, filter, { after: 0, upTo: position }, 1, true);
    return last?.position ?? 0;
  }

  private async searchOf(request: ListEventsRequest | FollowEventsRequest, caller: Caller): Promise<Search> {
    const { tenant, filter } = request;
    const types = typesOf(await this.schemas.modelInForce(this.database));
    const named = [filter?.resource, filter?.subject].map((reference) => splitRef(reference ?? '').type);
    const unknown = named.filter((type) => /^\w+$/.test(type) && !types.has(type));
    await requireLog(this.database, tenant);
    const mentioned = await Promise.all(unknown.map((type) => mentionsType(this.database, tenant, type)));
    return parseSearch(request, caller, { types, dropped: unknown.filter((_, index) => mentioned[index]) });
  }
}
