import { Injectable } from '@nestjs/common';
import type * as Api from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { type Call, Rpc } from '#libs/infra/transport';
import { usesIndex } from '#libs/read/checks';
import { Log } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { bytesOfIndex, dropIndex, readCoverage } from '#libs/store/answer-index';
import { Checkpoints } from '#libs/store/checkpoints';
import { requireLog } from '#libs/store/event-log';
import { statusOf } from './index-status.js';
import { IndexWaiter } from './index-waiter.js';

@Injectable()
export class IndexRpc {
  constructor(
    private readonly database: Database,
    private readonly checkpoints: Checkpoints,
    private readonly waiter: IndexWaiter,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  @Rpc('IndexService.GetIndexStatus', { path: '/v1/index/status', scopes: ['audit'] })
  async getIndexStatus(request: Api.GetIndexStatusRequest, { caller }: Call): Promise<Api.GetIndexStatusResponse> {
    return {
      enabled: usesIndex(this.settings),
      tenants: (await readCoverage(this.database, await this.known(request))).map(statusOf),
      bytes: caller.tenant === undefined ? await bytesOfIndex(this.database) : 0,
    };
  }

  @Rpc('IndexService.RebuildIndex', { path: '/v1/index/rebuild', scopes: ['admin'] })
  async rebuildIndex(request: Api.RebuildIndexRequest, { caller }: Call): Promise<Api.RebuildIndexResponse> {
    const tenant = await this.known(request);
    await dropIndex(this.database, tenant);
    await this.checkpoints.outdateAll();
    this.log.info('the index was dropped', { tenant, by: caller.keyId });
    return {};
  }

  @Rpc('IndexService.WaitForIndex', { path: '/v1/index/wait', scopes: ['admin'] })
  async *waitForIndex(request: Api.WaitForIndexRequest, { signal }: Call): AsyncGenerator<Api.WaitForIndexResponse> {
    yield* this.waiter.wait(await this.known(request), signal);
  }

  /** Empty for all tenants. */
  private async known({ tenant }: { tenant: string }): Promise<string> {
    return tenant && (await requireLog(this.database, tenant)).tenant;
  }
}
