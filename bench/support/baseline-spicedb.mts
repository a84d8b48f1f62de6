import { readFileSync } from 'node:fs';
import { v1 } from '@authzed/authzed-node';
import { chunks, packageFile } from '#libs/shared/kernel';
import { encodeRef, MAX_UPDATES, toObject, toRelationship } from '#libs/infra/spicedb';
import { TENANT } from './site.mjs';

const { TOUCH, DELETE } = v1.RelationshipUpdate_Operation;

/** The baseline: a SpiceDB of its own with the same schema and settings, called through authzed-node alone. */
export class Direct {
  static async start(site) {
    const direct = new Direct(await site.stack.addSpiceDb());
    await direct.client.promises.writeSchema({ schema: readFileSync(packageFile('spicedb/schema.zed'), 'utf8') });
    return direct;
  }

  static async copyOf(site) {
    const direct = await Direct.start(site);
    await direct.fill(await site.tuples());
    await site.settle(direct.server.database);
    return direct;
  }

  constructor(server) {
    this.server = server;
    const security = v1.ClientSecurity.INSECURE_PLAINTEXT_CREDENTIALS;
    this.client = v1.NewClient(server.token, server.endpoint, security, undefined, {
      'grpc.enable_channelz': 0,
    });
  }

  /** Full writes, one after another. */
  async fill(tuples) {
    for (const part of chunks(tuples, MAX_UPDATES)) await this.write(part.map((tuple) => ({ tuple, present: true })));
  }

  async write(updates) {
    const { writtenAt } = await this.client.promises.writeRelationships({
      updates: updates.map(({ tuple, present }) => ({
        operation: present ? TOUCH : DELETE,
        relationship: toRelationship(tuple),
      })),
      optionalPreconditions: [],
    });
    return (this.lastWrite = writtenAt);
  }

  /** As fresh as the last write, or exactly at a given one. */
  async allowed({ subject, permission, resource }, exactly) {
    const requirement = exactly
      ? { oneofKind: 'atExactSnapshot', atExactSnapshot: exactly }
      : { oneofKind: 'atLeastAsFresh', atLeastAsFresh: this.lastWrite };
    const { permissionship } = await this.client.promises.checkPermission({
      consistency: { requirement },
      resource: toObject(encodeRef(TENANT, resource)),
      permission,
      subject: { object: toObject(encodeRef(TENANT, subject)), optionalRelation: '' },
      withTracing: false,
    });
    return permissionship === v1.CheckPermissionResponse_Permissionship.HAS_PERMISSION;
  }

  async stop() {
    this.client.close();
    await this.server.stop();
  }
}
