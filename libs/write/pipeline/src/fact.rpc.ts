import { Injectable } from '@nestjs/common';
import type { ListFactsRequest, ListFactsResponse, PresentFact } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { dataAsText } from '#libs/policy/domain';
import { pagesOfFacts, readHead, type SourcedFact } from '#libs/store/event-log';
import { invalid, notFound, parseTenant, quote, suggest } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { Rpc } from '#libs/infra/transport';

function toMessage({ name, data, source }: SourcedFact): PresentFact {
  return { kind: name, data: dataAsText(data), source: source ?? '' };
}

@Injectable()
export class FactRpc {
  constructor(private readonly database: Database) {}

  @Rpc('FactService.ListFacts', { path: '/v1/facts', scopes: ['sync', 'audit'] })
  async *listFacts(request: ListFactsRequest): AsyncGenerator<ListFactsResponse> {
    const tenant = parseTenant(request.tenant);
    const unknown = request.kinds.find((kind) => !policy.facts.has(kind));
    if (unknown !== undefined)
      throw invalid(`kinds: unknown ${quote(unknown)}; ${suggest(unknown, policy.facts.keys())}`);
    const head = await readHead(this.database, tenant);
    if (!head?.position || head.deleted)
      throw notFound(`tenant ${quote(tenant)} does not exist; CreateTenant makes one`);
    const kinds = new Set(request.kinds.length > 0 ? request.kinds : policy.facts.keys());
    for await (const page of pagesOfFacts(this.database, tenant)) {
      yield { facts: page.filter(({ name }) => kinds.has(name)).map(toMessage) };
    }
  }
}
