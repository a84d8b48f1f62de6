import { Injectable } from '@nestjs/common';
import DataLoader from 'dataloader';
import type { Sql } from '#libs/infra/database';
import { CommandType, type Context, type DomainCommand, type Judge } from '#libs/policy/domain';
import { type Head, readHead } from '#libs/store/event-log';
import { denied, PLATFORM_STREAM, quote, splitRef, unavailable, whileUnavailable } from '#libs/shared/kernel';
import { Projector } from '#libs/projection/projector';
import { SchemaStore } from '#libs/store/schema';
import { type Check, encodeRef, type Revision, SpiceDb } from '#libs/infra/spicedb';
import { labelOf } from './batch.js';

const CATCH_UP_MS = 5000;
const SCHEMA_CHANGE_MS = 2000;

/** PERMISSION_DENIED unless the actor meets the rule of every command. */
export async function assertActorMay(commands: readonly DomainCommand[], judge: Judge): Promise<void> {
  const lacks = await Promise.all(commands.map((command) => CommandType.of(command).by.lacking(command, judge)));
  for (const [index, command] of commands.entries()) {
    if (lacks[index] !== undefined)
      throw denied(`${labelOf(command, index)}: actor ${quote(judge.actor)} needs ${lacks[index]}`);
  }
}

/** Asks SpiceDB whether an actor may send a batch. */
@Injectable()
export class Authorizer {
  constructor(
    private readonly spicedb: SpiceDb,
    private readonly projector: Projector,
    private readonly schemas: SchemaStore,
  ) {}

  /** `head` is locked, so the state that SpiceDB judges is the one that the batch will be appended to. */
  async authorize(sql: Sql, head: Head, commands: readonly DomainCommand[], context: Context): Promise<void> {
    const { tenant, actor } = context;
    if (actor === undefined) return;
    await whileUnavailable(SCHEMA_CHANGE_MS, () => this.schemas.requireSettled(sql));
    const revision = await this.newestRevision(sql, head, actor);
    await this.schemas.requireSettled(sql);
    const subject = encodeRef(tenant, actor);
    const answers = new DataLoader((checks: readonly Check[]) => this.ask(checks, revision), {
      cacheKeyFn: ({ permission, resource }) => `${permission} ${resource}`,
    });
    const judge: Judge = {
      ...context,
      holds: async (permission, resource) =>
        // Whatever SpiceDB holds under the name of a tenant that has no log is not ours.
        (head.position > 0 || splitRef(resource).type === 'platform') &&
        answers.load({ subject, permission, resource: encodeRef(tenant, resource) }),
    };
    await assertActorMay(commands, judge);
  }

  private async newestRevision(sql: Sql, head: Head, actor: string): Promise<Revision | undefined> {
    const dependsOnPlatform = splitRef(actor).type === 'system_admin' && head.tenant !== PLATFORM_STREAM;
    const platform = dependsOnPlatform ? await readHead(sql, PLATFORM_STREAM) : undefined;
    const ofPlatform =
      platform && (await this.projector.revisionAt(sql, PLATFORM_STREAM, platform.position, CATCH_UP_MS));
    return (await this.projector.revisionAt(sql, head.tenant, head.position, CATCH_UP_MS)) ?? ofPlatform;
  }

  private async ask(checks: readonly Check[], revision: Revision | undefined): Promise<boolean[]> {
    if (!revision) return checks.map(() => false);
    return (await this.spicedb.check(checks, revision)).map((answer) => {
      if (typeof answer === 'boolean') return answer;
      throw unavailable('SpiceDB could not judge the actor; try again', answer);
    });
  }
}
