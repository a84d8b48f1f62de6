import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Repeater } from '#libs/shared/kernel';
import { Log } from '#libs/shared/runtime';
import { SchemaStore } from './schema-store.js';

const PAUSE_MS = 500;

/** Undoes a schema change whose process died halfway. It runs in every process, because reads wait until it is undone. */
@Injectable()
export class InterruptedChangeWatcher implements OnApplicationBootstrap, OnModuleDestroy {
  private repeater?: Repeater;

  constructor(
    private readonly schemas: SchemaStore,
    private readonly log: Log,
  ) {}

  onApplicationBootstrap(): void {
    this.repeater = new Repeater(
      PAUSE_MS,
      () => this.schemas.undoUnfinishedChange(),
      (error) => this.log.trouble('looking for an unfinished change of the schema failed', error),
    );
  }

  async onModuleDestroy(): Promise<void> {
    await this.repeater?.stop();
  }
}
