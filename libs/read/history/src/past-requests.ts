import { Injectable } from '@nestjs/common';
import type { Moment } from '#libs/infra/contract';
import { Database, readClock } from '#libs/infra/database';
import type { Caller } from '#libs/infra/transport';
import { QuestionParser } from '#libs/read/checks';
import { parseTenant, PLATFORM_STREAM } from '#libs/shared/kernel';
import { modelOf, schemaAt, type SchemaModel, SchemaStore } from '#libs/store/schema';
import { parseAt } from './at.js';
import { type LogMoment, momentOf } from './moments.js';

/** What every request about the past says about where, when and under which schema it is to be answered. */
export interface PastRequest {
  readonly tenant: string;
  readonly at: string;
  readonly schemaThen: boolean;
}

/** What a call works out from its request before it asks its question. */
export interface PastContext {
  readonly tenant: string;
  readonly model: SchemaModel;
  readonly version: number;
  readonly parse: QuestionParser;
  readonly end: LogMoment;
  readonly moment: Moment;
}

@Injectable()
export class PastRequests {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
  ) {}

  async contextOf(request: PastRequest, caller: Caller): Promise<PastContext> {
    const tenant = request.tenant ? parseTenant(request.tenant) : PLATFORM_STREAM;
    const now = await readClock(this.database);
    const end = await momentOf(this.database, tenant, parseAt(request.at, now.getTime()));
    const then = request.schemaThen ? await schemaAt(this.database, tenant, end.time) : undefined;
    const { version, model } = then ? { ...then, model: modelOf(then.text) } : await this.schemas.inForce();
    const moment = { position: end.position, time: end.time.toISOString(), schemaVersion: then?.version };
    return { tenant, model, version, parse: new QuestionParser(model, tenant, caller), end, moment };
  }
}
