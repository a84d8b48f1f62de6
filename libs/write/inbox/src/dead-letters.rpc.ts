import { Injectable } from '@nestjs/common';
import { Checkpoints } from '#libs/store/checkpoints';
import type {
  DeadLetter,
  DiscardDeadLettersRequest,
  DiscardDeadLettersResponse,
  ListDeadLettersRequest,
  ListDeadLettersResponse,
  RedriveDeadLettersRequest,
  RedriveDeadLettersResponse,
  RedriveResult,
} from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { invalid, PageCursor, parseTenant } from '#libs/shared/kernel';
import { type Recorded, VISIBLE_WITHIN_MS } from '#libs/write/pipeline';
import { Log } from '#libs/shared/runtime';
import { type Call, Rpc } from '#libs/infra/transport';
import { idsByTenant, letterColumns, type StoredLetter } from './dead-letter-table.js';
import { DeadLetters } from './dead-letters.js';

const MOST_AT_ONCE = 1000;
/** A full page stays under gRPC's default limit of 4 MiB. */
const SHOWN_BYTES = 700;

export function letterMessageOf(letter: StoredLetter): DeadLetter {
  const { id, tenant, type, source, event_id: eventId, code, reason, origin } = letter;
  const [receiveTime, value] = [letter.received_at.toISOString(), new TextDecoder().decode(letter.value)];
  return { id, tenant, type, source, eventId, code, reason, receiveTime, origin, value };
}

const filterOf = (tenant: string): string => tenant && parseTenant(tenant);

function parseIds(ids: number[]): number[] {
  if (ids.length === 0 || ids.length > MOST_AT_ONCE) {
    throw invalid(`ids has ${ids.length} entries; send 1 to ${MOST_AT_ONCE} of those that the list shows`);
  }
  if (!ids.every(Number.isSafeInteger)) throw invalid('ids has an entry that is too large to be an id');
  return [...new Set(ids)].sort((a, b) => a - b);
}

@Injectable()
export class DeadLettersRpc {
  constructor(
    private readonly database: Database,
    private readonly letters: DeadLetters,
    private readonly checkpoints: Checkpoints,
    private readonly log: Log,
  ) {}

  @Rpc('DeadLetterService.ListDeadLetters', { path: '/v1/dead-letters/list', scopes: ['audit'] })
  async list(request: ListDeadLettersRequest): Promise<ListDeadLettersResponse> {
    const { tenant } = request;
    const page = PageCursor.numbered(request, `dead letters\t${tenant}`);
    const from = `FROM dead_letters WHERE ($1 = '' OR tenant = $1)`;
    const rows = await this.database.query<StoredLetter>(
      `SELECT ${letterColumns(SHOWN_BYTES)} ${from} AND id > $2 ORDER BY id LIMIT $3`,
      [filterOf(tenant), Number(page.after), page.size + 1],
    );
    const [count] = await this.database.query<{ total: number }>(`SELECT count(*) AS total ${from}`, [tenant]);
    const { items, nextPageToken } = page.cut(rows, ({ id }) => id);
    return { deadLetters: items.map(letterMessageOf), nextPageToken, total: count?.total ?? 0 };
  }

  @Rpc('DeadLetterService.RedriveDeadLetters', { path: '/v1/dead-letters/redrive', scopes: ['admin'] })
  async redrive(request: RedriveDeadLettersRequest, { caller }: Call): Promise<RedriveDeadLettersResponse> {
    const ids = parseIds(request.ids);
    const results = new Map<number, RedriveResult>(ids.map((id) => [id, { id, outcome: 'missing', reason: '' }]));
    const batches: Recorded[] = [];
    for (const [tenant, own] of await idsByTenant(this.database, ids, filterOf(request.tenant))) {
      const { results: outcomes, recorded } = await this.letters.redrive(tenant, own, caller.keyId, request.force);
      for (const result of outcomes) results.set(result.id, result);
      if (!recorded) continue;
      batches.push(recorded);
      const applied = outcomes.filter(({ outcome }) => outcome === 'applied').map(({ id }) => id);
      this.log.info('dead letters redriven', { tenant, ids: applied, force: request.force, by: caller.keyId });
    }
    const visible = await Promise.all(batches.map((batch) => this.checkpoints.reaches(batch, VISIBLE_WITHIN_MS)));
    return { results: [...results.values()], visible: visible.every(Boolean) };
  }

  @Rpc('DeadLetterService.DiscardDeadLetters', { path: '/v1/dead-letters/discard', scopes: ['admin'] })
  async discard(request: DiscardDeadLettersRequest, { caller }: Call): Promise<DiscardDeadLettersResponse> {
    const discarded: number[] = [];
    for (const [tenant, own] of await idsByTenant(this.database, parseIds(request.ids), filterOf(request.tenant))) {
      const ids = await this.letters.discard(tenant, own);
      this.log.info('dead letters discarded', { tenant, ids, by: caller.keyId });
      discarded.push(...ids);
    }
    return { ids: discarded.sort((a, b) => a - b) };
  }
}
