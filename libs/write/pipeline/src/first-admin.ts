import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { lockHead, searchLog } from '#libs/store/event-log';
import { PLATFORM_STREAM } from '#libs/shared/kernel';
import { policy } from '#libs/policy/bundled';
import { Settings } from '#libs/shared/settings';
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
      // The log may begin with a change of the schema, if a projector of an earlier release started first.
      const whole = { after: 0, upTo: (await lockHead(sql, PLATFORM_STREAM)).position };
      const filter = { about: [], types: ['SystemAdminAppointed'] };
      if ((await searchLog(sql, PLATFORM_STREAM, filter, whole, 1)).length > 0) return;
      await this.pipeline.recordIn(sql, {
        tenant: PLATFORM_STREAM,
        origin: { key: 'platform', source: 'settings' },
        commands: [appoint],
      });
    });
  }
}
