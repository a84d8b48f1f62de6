import { Injectable } from '@nestjs/common';
import type {
  PlannedChange,
  PreviewErasureRequest,
  PreviewErasureResponse,
  PreviewMergeRequest,
  PreviewMergeResponse,
} from '#libs/infra/contract';
import { Database, readClock } from '#libs/infra/database';
import { Rpc } from '#libs/infra/transport';
import { policy } from '#libs/policy/bundled';
import { CommandType, dataAsText, type DomainEvent, Draft } from '#libs/policy/domain';
import { grantOf } from '#libs/read/audit';
import { parseId, parseTenant } from '#libs/shared/kernel';
import { readHead, SqlFactSource } from '#libs/store/event-log';
import { SchemaStore, typesOf } from '#libs/store/schema';
import { pagesOfLettersNaming } from '#libs/write/inbox';
import { positionsOfUser } from './user-positions.js';

/** A grant has an event for each of its claims, which makes no difference to a reader. */
function changesOf(events: readonly DomainEvent[], tenant: string): PlannedChange[] {
  const changes = events.flatMap((event): PlannedChange[] => {
    const { fact, after } = policy.effectOf(event);
    if (fact.spec.neverStands) return [];
    const grant = grantOf({ ...event, tenant });
    return [
      grant
        ? { type: after ? 'gain' : 'loss', data: { ...grant } }
        : { type: event.type, data: dataAsText(event.data) },
    ];
  });
  return [...new Map(changes.map((change) => [JSON.stringify(change), change])).values()];
}

@Injectable()
export class PreviewRpc {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
  ) {}

  @Rpc('PeopleService.PreviewMerge', { path: '/v1/people/preview-merge', scopes: ['sync', 'audit'] })
  async previewMerge({ tenant, user, into }: PreviewMergeRequest): Promise<PreviewMergeResponse> {
    return { changes: await this.rehearse(parseTenant(tenant), 'MergeUsers', { user, into }) };
  }

  @Rpc('PeopleService.PreviewErasure', { path: '/v1/people/preview-erasure', scopes: ['sync', 'audit'] })
  async previewErasure(request: PreviewErasureRequest): Promise<PreviewErasureResponse> {
    const [tenant, user] = [parseTenant(request.tenant), parseId('user', request.user)];
    const changes = await this.rehearse(tenant, 'EraseUser', { user });
    let deadLetters = 0;
    for await (const letters of pagesOfLettersNaming(this.database, tenant, user)) deadLetters += letters.length;
    return { changes, events: (await positionsOfUser(this.database, tenant, user)).length, deadLetters };
  }

  /** Decides a command as from a system of record, and stores nothing. */
  private rehearse(tenant: string, name: string, fields: Record<string, string>): Promise<PlannedChange[]> {
    const command = CommandType.named(name).parse(fields);
    return this.database.transaction(async (sql) => {
      await sql.script('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY');
      const head = (await readHead(sql, tenant)) ?? { tenant, position: 0 };
      const [types, now] = [typesOf(await this.schemas.modelInForce(sql)), (await readClock(sql)).toISOString()];
      const draft = new Draft(policy, new SqlFactSource(sql, head), { tenant, types, now });
      await draft.readAhead([command]);
      await draft.run(command);
      return changesOf(draft.events, tenant);
    });
  }
}
