import { Injectable } from '@nestjs/common';
import { QueryBus } from '@nestjs/cqrs';
import type { ExplainRequest, ExplainResponse } from '#libs/infra/contract';
import { type Call, Rpc } from '#libs/infra/transport';
import { ExplainQuery } from './explain.handler.js';

@Injectable()
export class ExplainRpc {
  constructor(private readonly bus: QueryBus) {}

  @Rpc('CheckService.Explain', { path: '/v1/explain', scopes: ['check'] })
  explain(request: ExplainRequest, { caller }: Call): Promise<ExplainResponse> {
    return this.bus.execute(new ExplainQuery(request, caller));
  }
}
