import { Injectable } from '@nestjs/common';
import type {
  GetSchemaRequest,
  GetSchemaResponse,
  ListSchemaVersionsRequest,
  ListSchemaVersionsResponse,
  ResourceType,
} from '#libs/infra/contract';
import { Database } from '#libs/infra/database';
import { type Call, hasScope, Rpc } from '#libs/infra/transport';
import { type Definition, SchemaModel, SUBJECT_TYPES } from './model.js';
import { formatProblem } from './problems/problem.js';
import { listSchemas } from './schema-rows.js';
import { SchemaStore } from './schema-store.js';
import { isBehindBundled, sourceOf, upgrade } from './versions.js';

function toResourceType({ name, comment = '', api, permissions }: Definition): ResourceType {
  return {
    name,
    comment,
    permissions: [...api].map(([permission, warnings]) => ({
      name: permission,
      comment: permissions.get(permission)?.comment ?? '',
      warnings: warnings.map(({ warning }) => warning),
    })),
  };
}

@Injectable()
export class SchemaRpc {
  constructor(
    private readonly schemas: SchemaStore,
    private readonly database: Database,
  ) {}

  @Rpc('SchemaService.ListSchemaVersions', { path: '/v1/schema/versions', scopes: ['check'] })
  async versions(_: ListSchemaVersionsRequest, { caller }: Call): Promise<ListSchemaVersionsResponse> {
    const all = await listSchemas(this.database);
    return {
      versions: all.map(({ version, origin, time, key, hash }, index) => ({
        version,
        origin,
        time: time.toISOString(),
        keyId: (hasScope(caller, 'audit') && key) || '',
        inForce: index === all.length - 1,
        hash,
      })),
    };
  }

  @Rpc('SchemaService.GetSchema', { path: '/v1/schema', scopes: ['check'] })
  async get(request: GetSchemaRequest): Promise<GetSchemaResponse> {
    const inForce = await this.schemas.inForce();
    const stored = request.version ? await this.schemas.ofVersion(request.version) : inForce;
    const { version, origin, text } = stored;
    const model = stored === inForce ? inForce.model : new SchemaModel(text);
    const resourceTypes = [...model.definitions.values()].filter(({ api }) => api.size > 0).map(toResourceType);
    const bundledChanged = isBehindBundled(stored);
    const misfits = origin === 'extended' && bundledChanged ? upgrade(stored).misfits : [];
    return {
      version,
      origin,
      text: origin === 'applied' ? sourceOf(stored) : text,
      extension: origin === 'extended' ? sourceOf(stored) : '',
      composedText: origin === 'applied' && stored.source ? text : '',
      resourceTypes,
      subjectTypes: [...SUBJECT_TYPES],
      bundledChanged,
      extensionProblems: misfits.map((problem) => formatProblem('extension', problem)),
    };
  }
}
