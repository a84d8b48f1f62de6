import { Injectable, type OnModuleInit } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { Pool, unavailable } from '#libs/shared/kernel';
import { lastFinishedErasure, onErased } from '#libs/store/event-log';
import { type Node, SchemaGraph, type SchemaModel } from '#libs/store/schema';
import { Scratches } from '#libs/read/scratch-spicedb';
import { encodeRef, splitTuple, type Tuple } from '#libs/infra/spicedb';
import { type LogMoment, momentOf } from './moments.js';
import { PastRelationships } from './past-relationships.js';
import { PastTenant } from './past-tenant.js';
import { isPersonal, relationOf } from './slice.js';

const AT_ONCE = 2;
const MAX_WAITING = 32;
const ATTEMPTS = 3;

/** What is going to be asked, so that only the relationships that can affect it are kept in memory. */
export interface PlannedQuestions {
  readonly model: SchemaModel;
  readonly permissions: readonly Node[];
  readonly subject?: string;
  /** Its relationships are kept even where they concern only another subject. */
  readonly resource?: string;
}

function filterOf(
  tenant: string,
  { model, permissions, subject, resource }: PlannedQuestions,
): (tuple: Tuple) => boolean {
  const graph = SchemaGraph.of(model);
  const read = graph.below(permissions);
  const asked = subject && encodeRef(tenant, subject);
  const kept = resource && encodeRef(tenant, resource);
  return (tuple) => {
    const parts = splitTuple(tuple);
    return (
      read.has(relationOf(parts)) &&
      (!asked || parts.subject === asked || parts.resource === kept || !isPersonal(graph, parts))
    );
  };
}

/** Rebuilds a tenant as it was at some moment of its log. It reads only Postgres, and never the live SpiceDB. */
@Injectable()
export class History implements OnModuleInit {
  private readonly turns = new Pool(Array<null>(AT_ONCE).fill(null), MAX_WAITING, 'questions about the past');

  constructor(
    private readonly database: Database,
    private readonly scratches: Scratches,
  ) {}

  onModuleInit(): Promise<void> {
    return onErased(this.database, () => this.scratches.forget());
  }

  read<T>(
    tenant: string,
    moment: LogMoment,
    planned: PlannedQuestions,
    work: (past: PastTenant) => Promise<T>,
  ): Promise<T> {
    return this.turns.use(async () => {
      // An erasure rewrites events, and those read before it do not fit those read after.
      for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
        const erased = await lastFinishedErasure(this.database, tenant);
        const result = await work(await this.open(tenant, moment, filterOf(tenant, planned)));
        if (erased === (await lastFinishedErasure(this.database, tenant))) return result;
      }
      throw unavailable('users of this tenant are being erased, which rewrites its past; ask again');
    });
  }

  /** The tenant as it is now. Later writes do not change what the result answers. */
  async freeze(tenant: string): Promise<{ position: number; past: PastTenant }> {
    const moment = await momentOf(this.database, tenant);
    return { position: moment.position, past: await this.open(tenant, moment, () => true) };
  }

  private async open(tenant: string, moment: LogMoment, matters: (tuple: Tuple) => boolean): Promise<PastTenant> {
    return new PastTenant(await PastRelationships.open(this.database, tenant, moment, matters), this.scratches, tenant);
  }
}
