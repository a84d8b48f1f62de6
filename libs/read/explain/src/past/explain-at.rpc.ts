import { Injectable } from '@nestjs/common';
import type { ExplainAtRequest, ExplainAtResponse } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { type Call, Rpc } from '#libs/infra/transport';
import { History, PastLog, PastRequests } from '#libs/read/history';
import { explain } from '../explain.js';
import { findInactiveGrants } from '../inactive-grants.js';
import { questionOf } from '../role-question.js';
import { pastGrants } from './past-grants.js';
import { findPastOrigins } from './past-origins.js';
import { pastSource, plannedToExplain } from './past-source.js';

@Injectable()
export class ExplainAtRpc {
  constructor(
    private readonly database: Database,
    private readonly requests: PastRequests,
    private readonly history: History,
  ) {}

  @Rpc('HistoryService.ExplainAt', { path: '/v1/history/explain', scopes: ['audit'] })
  async explain(request: ExplainAtRequest, { caller }: Call): Promise<ExplainAtResponse> {
    const { tenant, model, parse, end, moment } = await this.requests.contextOf(request, caller);
    const question = questionOf(request, model, parse);
    const log = new PastLog(this.database, tenant, end);
    const explanation = await this.history.read(tenant, end, plannedToExplain(model, question), (past) =>
      explain(pastSource(past, model, question.subject), question, {
        subjectName: request.subject.normalize('NFC'),
        findOrigins: (relationships) => findPastOrigins(this.database, log, caller, relationships),
        findInactiveGrants: () => findInactiveGrants(pastGrants(log, question), question),
      }),
    );
    return { ...explanation, moment };
  }
}
