import { Injectable } from '@nestjs/common';
import type { AwaitErasureRequest, AwaitErasureResponse } from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { Authenticator, type Call, Rpc } from '#libs/infra/transport';
import { hasCode, parseId, parseTenant, sleep, within } from '#libs/shared/kernel';
import { nextErasure, requireLog } from '#libs/store/event-log';
import { Eraser } from './eraser.js';

const RETRY_MS = 250;
/** The caller hears this often that a long attempt is still going on. */
const REPORT_MS = 5000;

@Injectable()
export class ErasureRpc {
  constructor(
    private readonly database: Database,
    private readonly eraser: Eraser,
    private readonly authenticator: Authenticator,
  ) {}

  @Rpc('PeopleService.AwaitErasure', { path: '/v1/people/await-erasure', scopes: ['command', 'sync'] })
  async *awaitErasure(request: AwaitErasureRequest, { caller, signal }: Call): AsyncGenerator<AwaitErasureResponse> {
    const [tenant, user] = [parseTenant(request.tenant), parseId('user', request.user)];
    await requireLog(this.database, tenant);
    for (let waitingFor = 'its turn'; await nextErasure(this.database, tenant, user);) {
      await this.authenticator.assertNotRevoked(caller);
      yield { waitingFor, done: false };
      const obstacle = await within(REPORT_MS, 'the erasure', this.eraser.attempt(tenant)).catch((error: unknown) => {
        if (!hasCode(error, 'UNAVAILABLE')) throw error;
        return 'Postgres and SpiceDB to answer';
      });
      waitingFor = obstacle ?? 'its turn';
      await sleep(obstacle === undefined ? 0 : RETRY_MS, undefined, { signal });
    }
    yield { waitingFor: '', done: true };
  }
}
