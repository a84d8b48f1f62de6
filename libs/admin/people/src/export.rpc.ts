import { Injectable } from '@nestjs/common';
import type { ExportUserRequest, ExportUserResponse, PresentFact } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { type Call, type Caller, Rpc } from '#libs/infra/transport';
import { policy } from '#libs/policy/bundled';
import { dataAsText, type StoredFact, userInReference } from '#libs/policy/domain';
import { eventMessageOf } from '#libs/read/audit';
import { chunks, notFound, parseId, parseTenant, quote, ref } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { type Head, pagesOfEventsAt, receiptsOfUser, requireLog, SqlFactSource } from '#libs/store/event-log';
import { formatNanoseconds, letterMessageOf, pagesOfLettersNaming, revocationsOfUser } from '#libs/write/inbox';
import { positionsOfUser } from './user-positions.js';

const ITEMS_PER_PAGE = 500;
/** A letter may take 256 KiB, and a page has to fit a gRPC message. */
const LETTERS_PER_PAGE = 4;

const EMPTY: ExportUserResponse = { facts: [], events: [], deadLetters: [], receipts: [], inboxRevocations: [] };

@Injectable()
export class ExportRpc {
  constructor(
    private readonly database: Database,
    private readonly log: Log,
  ) {}

  @Rpc('PeopleService.ExportUser', { path: '/v1/people/export', scopes: ['audit'] })
  async *exportUser(request: ExportUserRequest, { caller }: Call): AsyncGenerator<ExportUserResponse> {
    const [tenant, user] = [parseTenant(request.tenant), parseId('user', request.user)];
    let found = false;
    for await (const page of this.pagesOf(await requireLog(this.database, tenant), user, caller)) {
      found = true;
      yield { ...EMPTY, ...page };
    }
    if (!found) throw notFound(`tenant ${quote(tenant)} stores nothing about a user ${quote(user)}`);
    this.log.info('a user was exported', { tenant, by: caller.keyId });
  }

  private async *pagesOf(head: Head, user: string, caller: Caller): AsyncGenerator<Partial<ExportUserResponse>> {
    const { database } = this;
    const { tenant } = head;
    for (const facts of chunks(await this.factsOf(head, user), ITEMS_PER_PAGE)) yield { facts };
    for await (const events of pagesOfEventsAt(database, tenant, await positionsOfUser(database, tenant, user)))
      yield { events: events.map((event) => eventMessageOf(event, caller)) };
    for await (const letters of pagesOfLettersNaming(database, tenant, user))
      for (const part of chunks(letters, LETTERS_PER_PAGE)) yield { deadLetters: part.map(letterMessageOf) };
    const receipts = await receiptsOfUser(database, { tenant, user, position: Number.MAX_SAFE_INTEGER });
    for (const part of chunks(receipts, ITEMS_PER_PAGE)) yield { receipts: part };
    for (const part of chunks(await revocationsOfUser(database, tenant, user), ITEMS_PER_PAGE))
      yield {
        inboxRevocations: part.map(({ fact, type, time }) => ({ fact, type, time: formatNanoseconds(BigInt(time)) })),
      };
  }

  private async factsOf(head: Head, user: string): Promise<PresentFact[]> {
    const source = new SqlFactSource(this.database, head);
    const own = await source.get(ref('user', user));
    const referring = await source.find(ref('user', user));
    const things = referring.filter(({ name, key }) => policy.factNamed(name).spec.is && userInReference(key) === user);
    const further = await Promise.all(things.map(({ key }) => source.find(key)));
    const all = new Map([own ?? [], referring, ...further].flat().map((it): [string, StoredFact] => [it.key, it]));
    return Promise.all(
      [...all.values()].map(async ({ key, name, data }) => ({
        kind: name,
        data: dataAsText(data),
        source: (await source.sourceOf(key)) ?? '',
      })),
    );
  }
}
