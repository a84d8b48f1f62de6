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
import { Run, Runs } from '#libs/admin/operations';
import { requireLog } from '#libs/store/event-log';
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
    private readonly runs: Runs,
    private readonly log: Log,
  ) {}

  @Rpc('BackupService.Backup', { path: '/v1/backup', scopes: ['admin'] })
  async *backup({ tenant }: BackupRequest, { caller, signal }: Call): AsyncGenerator<BackupResponse> {
    // Even one tenant's log names the system admins who acted in it.
    requireUnbound(caller, 'make a backup');
    this.log.info('backup begun', { tenant, by: caller.keyId });
    if (tenant) await requireLog(this.database, tenant);
    const task = new Run(tenant, false, signal);
    for await (const text of this.runs.recording(task, exportBackup(this.database, task))) {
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
    const task = new Run('', false, signal);
    yield* this.runs.recording(task, this.restoring(request, task, caller.keyId));
  }

  private async *restoring(request: RestoreRequest, task: Run, by: string): AsyncGenerator<RestoreResponse> {
    const restored = yield* task.during(this.restorer.restore(request, task, by));
    this.log.info('backup restored', { logs: restored.logs.length, keys: restored.keys, by });
    yield { restored };
  }
}
