import type { DynamicModule, FactoryProvider, ModuleMetadata } from '@nestjs/common';
import { HallpassOutbox, type OutboxOptions } from './outbox.cjs';
import { HallpassPublisher } from './publisher.cjs';

/** Provides `HallpassOutbox` to the whole application, and runs its relay. It needs `HallpassModule` with an `inbox`. */
export class HallpassOutboxModule {
  static forRoot(options: OutboxOptions): DynamicModule {
    return HallpassOutboxModule.forRootAsync({ useFactory: () => options });
  }

  static forRootAsync(options: {
    imports?: ModuleMetadata['imports'];
    inject?: FactoryProvider['inject'];
    useFactory: (...injected: never[]) => OutboxOptions | Promise<OutboxOptions>;
  }): DynamicModule {
    const provider: FactoryProvider = {
      provide: HallpassOutbox,
      inject: [HallpassPublisher, ...(options.inject ?? [])],
      useFactory: async (publisher: HallpassPublisher, ...injected: never[]) => {
        const outbox = new HallpassOutbox(publisher, await options.useFactory(...injected));
        // Here and not in a hook, so that the tables are there for the hooks of every other provider.
        await outbox.install();
        return outbox;
      },
    };
    return {
      module: HallpassOutboxModule,
      global: true,
      imports: options.imports ?? [],
      providers: [provider],
      exports: [HallpassOutbox],
    };
  }
}
