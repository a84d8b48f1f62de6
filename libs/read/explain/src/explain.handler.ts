import { type IQueryHandler, QueryHandler } from '@nestjs/cqrs';
import { ReadQuery, Snapshots } from '#libs/read/checks';
import type { ExplainRequest, ExplainResponse } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { invalid, parseTenant } from '#libs/shared/kernel';
import { explain } from './explain.js';
import { findInactiveGrants } from './inactive-grants.js';
import { findOrigins } from './origins.js';
import { roleQuestion } from './role-question.js';

export class ExplainQuery extends ReadQuery<ExplainRequest, ExplainResponse> {}

@QueryHandler(ExplainQuery)
export class ExplainHandler implements IQueryHandler<ExplainQuery> {
  constructor(
    private readonly snapshots: Snapshots,
    private readonly database: Database,
  ) {}

  execute({ request, caller }: ExplainQuery): Promise<ExplainResponse> {
    return this.snapshots.read(request, caller, async (snapshot, parse, guard) => {
      const { role, permission, resource } = request;
      if (role && permission) throw invalid('role and permission are both set; ask about one of them');
      const question = role
        ? roleQuestion(snapshot.model, parseTenant(request.tenant), {
            subject: parse.subject(request.subject),
            role,
            resource,
          })
        : parse.question(request);
      await guard?.assertCertain(question);
      return explain(snapshot, question, {
        subjectName: request.subject.normalize('NFC'),
        findOrigins: (relationships) => findOrigins(this.database, snapshot, caller, relationships),
        findInactiveGrants: () => findInactiveGrants(this.database, snapshot.tenant, question),
      });
    });
  }
}
