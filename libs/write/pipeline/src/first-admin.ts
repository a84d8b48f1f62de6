import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database } from '#libs/database';
import { lockHead } from '#libs/event-log';
import { PLATFORM_STREAM } from '#libs/kernel';
import { policy } from '#libs/policy';
import { Settings } from '#libs/settings';
import { Pipeline } from './pipeline.js';

/** Appoints HALLPASS_SYSTEM_ADMIN, once: later changes of the setting must not bring anyone back. */
@Injectable()
export class FirstAdmin implements OnApplicationBootstrap {
  constructor(
    private readonly database: Database,
    private readonly pipeline: Pipeline,
    private readonly settings: Settings,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    const appoint = policy.parseCommand(
      { type: 'AppointSystemAdmin', systemAdmin: this.settings.systemAdmin },
      'HALLPASS_SYSTEM_ADMIN',
    );
    await this.database.transaction(async (sql) => {
      if ((await lockHead(sql, PLATFORM_STREAM)).position > 0) return;
      await this.pipeline.recordIn(sql, {
        tenant: PLATFORM_STREAM,
        origin: { key: 'platform', source: 'settings' },
        commands: [appoint],
      });
    });
  }
}
