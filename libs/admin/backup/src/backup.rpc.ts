import { Injectable } from '@nestjs/common';
import type {
  BackupRequest,
  BackupResponse,
  RestoreRequest,
  RestoreResponse,
  UploadBackupRequest,
  UploadBackupResponse,
} from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { invalid } from '#libs/shared/kernel';
import { Task } from '#libs/admin/operations';
import { Log } from '#libs/shared/runtime';
import { type Call, requireUnbound, Rpc } from '#libs/infra/transport';
import { exportBackup } from './export.js';
import { Restorer } from './restorer.js';
import { Uploads } from './uploads.js';

const MAX_PARTS = 1_000_000;

@Injectable()
export class BackupRpc {
  constructor(
    private readonly database: Database,
    private readonly uploads: Uploads,
    private readonly restorer: Restorer,
    private readonly log: Log,
  ) {}

  @Rpc('BackupService.Backup', { path: '/v1/backup', scopes: ['admin'] })
  async *backup({ tenant }: BackupRequest, { caller, signal }: Call): AsyncGenerator<BackupResponse> {
    // Even one tenant's log names the system admins who acted in it.
    requireUnbound(caller, 'make a backup');
    this.log.info('backup begun', { tenant, by: caller.keyId });
    const task = new Task(tenant, signal);
    for await (const text of exportBackup(this.database, task)) {
      yield { text, progress: task.progress };
      await task.pause();
    }
  }

  @Rpc('BackupService.UploadBackup', { path: '/v1/backup/upload', scopes: ['admin'] })
  async upload({ upload, part, text }: UploadBackupRequest): Promise<UploadBackupResponse> {
    if (part >= MAX_PARTS) throw invalid(`part ${part} must be below ${MAX_PARTS}; send larger parts`);
    return { upload: await this.uploads.add(upload, part, text) };
  }

  @Rpc('BackupService.Restore', { path: '/v1/backup/restore', scopes: ['admin'] })
  async *restore(request: RestoreRequest, { caller, signal }: Call): AsyncGenerator<RestoreResponse> {
    await this.uploads.require(request.upload);
    const task = new Task('', signal);
    const restored = yield* task.during(this.restorer.restore(request, task, caller.keyId));
    this.log.info('backup restored', { logs: restored.logs.length, keys: restored.keys, by: caller.keyId });
    yield { restored };
  }
}
