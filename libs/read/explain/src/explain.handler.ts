import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import { ReadQuery, Snapshots } from '#libs/read/checks';
import type { ExplainRequest, ExplainResponse } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { explain } from './explain.js';
import { findInactiveGrants, presentGrants } from './inactive-grants.js';
import { findOrigins } from './origins.js';
import { questionOf } from './role-question.js';
import { snapshotSource } from './source.js';

export class ExplainQuery extends ReadQuery<ExplainRequest, ExplainResponse> {}

@QueryHandler(ExplainQuery)
export class ExplainHandler implements IQueryHandler<ExplainQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly database: Database,
  ) {}

  execute({ request, caller }: ExplainQuery): Promise<ExplainResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const question = questionOf(request, snapshot.model, parse);
      await guard?.assertCertain(question);
      return explain(snapshotSource(snapshot), question, {
        subjectName: request.subject.normalize('NFC'),
        findOrigins: (relationships) => findOrigins(this.database, snapshot, caller, relationships),
        findInactiveGrants: async () =>
          findInactiveGrants(await presentGrants(this.database, snapshot.tenant), question),
      });
    });
  }
}
