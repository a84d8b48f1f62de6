import { readFileSync } from 'node:fs';
import { v1 } from '@authzed/authzed-node';
import type { BatchCheckItem } from '#libs/infra/contract';
import { chunks, packageFile } from '#libs/shared/kernel';
import { encodeRef, MAX_UPDATES, toObject, toRelationship, type Tuple, type TupleUpdate } from '#libs/infra/spicedb';
import type { SpiceDbServer } from '../../tools/stack/index.mjs';
import { type LoadedStack, TENANT } from './deployment.mjs';

const { TOUCH, DELETE } = v1.RelationshipUpdate_Operation;

/** The baseline: a SpiceDB with the same schema and settings, called through authzed-node alone. */
export class BaselineSpiceDb {
  readonly server: SpiceDbServer;
  readonly client: v1.ZedClientInterface;
  #lastWrite: v1.ZedToken | undefined;

  /** A server of its own, with the schema and no relationships. */
  static async start(
    deployment: LoadedStack,
    { schemaFile = 'spicedb/schema.zed', tuned = true } = {},
  ): Promise<BaselineSpiceDb> {
    const baseline = new BaselineSpiceDb(await deployment.stack.addSpiceDb({ tuned }));
    await baseline.client.promises.writeSchema({ schema: readFileSync(packageFile(schemaFile), 'utf8') });
    return baseline;
  }

  /** A server of its own, with the deployment's relationships. */
  static async copyOf(deployment: LoadedStack): Promise<BaselineSpiceDb> {
    const baseline = await BaselineSpiceDb.start(deployment);
    await baseline.fill(await deployment.tuples());
    await deployment.vacuum(baseline.server.database);
    return baseline;
  }

  constructor(server: SpiceDbServer) {
    this.server = server;
    const security = v1.ClientSecurity.INSECURE_PLAINTEXT_CREDENTIALS;
    this.client = v1.NewClient(server.token, server.endpoint, security, undefined, {
      'grpc.enable_channelz': 0,
    });
  }

  /** The revision of the last write. */
  get revision(): v1.ZedToken {
    if (!this.#lastWrite) throw new Error('nothing has been written to the baseline yet');
    return this.#lastWrite;
  }

  /** Sends the largest writes that SpiceDB takes, one after another. */
  async fill(tuples: readonly Tuple[]): Promise<void> {
    for (const part of chunks(tuples, MAX_UPDATES)) await this.write(part.map((tuple) => ({ tuple, present: true })));
  }

  async write(updates: readonly TupleUpdate[]): Promise<void> {
    const { writtenAt } = await this.client.promises.writeRelationships({
      updates: updates.map(({ tuple, present }) => ({
        operation: present ? TOUCH : DELETE,
        relationship: toRelationship(tuple),
      })),
      optionalPreconditions: [],
    });
    this.#lastWrite = writtenAt;
  }

  /** As fresh as the last write, or exactly at a given one. */
  async allowed({ subject, permission, resource }: BatchCheckItem, exactly?: v1.ZedToken): Promise<boolean> {
    const requirement: v1.Consistency['requirement'] = exactly
      ? { oneofKind: 'atExactSnapshot', atExactSnapshot: exactly }
      : { oneofKind: 'atLeastAsFresh', atLeastAsFresh: this.revision };
    const { permissionship } = await this.client.promises.checkPermission({
      consistency: { requirement },
      resource: toObject(encodeRef(TENANT, resource)),
      permission,
      subject: { object: toObject(encodeRef(TENANT, subject)), optionalRelation: '' },
      withTracing: false,
    });
    return permissionship === v1.CheckPermissionResponse_Permissionship.HAS_PERMISSION;
  }

  async stop(): Promise<void> {
    this.client.close();
    await this.server.stop();
  }
}
