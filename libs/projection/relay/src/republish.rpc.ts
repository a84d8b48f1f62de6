import { Injectable } from '@nestjs/common';
import type { RepublishRequest, RepublishResponse } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { type Head, listHeads, pagesOfEvents, requireLog } from '#libs/store/event-log';
import { Kafka } from '#libs/infra/kafka';
import { invalid } from '#libs/shared/kernel';
import { Rpc } from '#libs/infra/transport';
import { EVENTS_PER_SEND, toRecord } from './cloud-events.js';

@Injectable()
export class RepublishRpc {
  constructor(
    private readonly kafka: Kafka,
    private readonly database: Database,
  ) {}

  @Rpc('StreamService.Republish', { path: '/v1/stream/republish', scopes: ['admin'] })
  async *republish(request: RepublishRequest): AsyncGenerator<RepublishResponse> {
    this.kafka.assertEnabled();
    const after = Math.max(request.from, 1) - 1;
    for (const { tenant, position: head } of await this.headsFor(request)) {
      if (request.dryRun) {
        yield { tenant, position: head, head, events: head - after };
        continue;
      }
      let events = 0;
      for await (const page of pagesOfEvents(this.database, tenant, after, head, EVENTS_PER_SEND)) {
        for await (const { items } of this.kafka.send(this.kafka.topics.events, page, toRecord)) events += items.length;
        yield { tenant, position: after + events, head, events };
      }
    }
  }

  private async headsFor({ tenant, from }: RepublishRequest): Promise<Head[]> {
    if (!tenant) {
      if (from > 1) throw invalid(`from ${from} needs a tenant, since each tenant counts its own positions`);
      return listHeads(this.database);
    }
    const head = await requireLog(this.database, tenant);
    if (from > head.position) throw invalid(`from ${from} is past the log's end; give 1 to ${head.position}`);
    return [head];
  }
}
