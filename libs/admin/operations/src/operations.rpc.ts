import { Injectable } from '@nestjs/common';
import type {
  GetStatusRequest,
  GetStatusResponse,
  ReplayRequest,
  ReplayResponse,
  VerifyRequest,
  VerifyResponse,
} from '#libs/infra/contract';
import { Log } from '#libs/shared/runtime';
import { type Call, Rpc } from '#libs/infra/transport';
import { Reconciler } from './reconciler.js';
import { Status } from './status.js';

const DEFAULT_LIMIT = 100;

@Injectable()
export class OperationsRpc {
  constructor(
    private readonly status: Status,
    private readonly reconciler: Reconciler,
    private readonly log: Log,
  ) {}

  @Rpc('OperationsService.GetStatus', { path: '/v1/status', scopes: ['audit'] })
  getStatus({ tenant }: GetStatusRequest): Promise<GetStatusResponse> {
    return this.status.of(tenant);
  }

  @Rpc('OperationsService.Verify', { path: '/v1/verify', scopes: ['admin'] })
  async *verify({ tenant, repair, limit }: VerifyRequest, { caller, signal }: Call): AsyncGenerator<VerifyResponse> {
    if (repair) this.log.info('repair begun', { tenant, by: caller.keyId });
    for await (const message of this.reconciler.reconcile({ tenant, repair, limit: limit || DEFAULT_LIMIT, signal }))
      yield { findings: [], ...message };
  }

  @Rpc('OperationsService.Replay', { path: '/v1/replay', scopes: ['admin'] })
  replay({ tenant, dryRun }: ReplayRequest, { caller, signal }: Call): AsyncGenerator<ReplayResponse> {
    if (!dryRun) this.log.info('replay begun', { tenant, by: caller.keyId });
    return this.reconciler.reconcile({ tenant, repair: !dryRun, limit: 0, signal });
  }
}
