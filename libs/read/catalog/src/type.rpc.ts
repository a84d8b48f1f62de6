import { Injectable } from '@nestjs/common';
import type * as Api from '#libs/infra/contract';
import { Rpc } from '#libs/infra/transport';
import { typesHoldingGrants } from '#libs/read/grants';
import { kindOfRelation, SchemaModel, SchemaStore, spellSubject, typesOf } from '#libs/store/schema';
import { isListed } from './hierarchy.js';

@Injectable()
export class TypeRpc {
  constructor(private readonly schemas: SchemaStore) {}

  @Rpc('CatalogService.ListTypes', { path: '/v1/catalog/types', scopes: ['check'] })
  async list({ version }: Api.ListTypesRequest): Promise<Api.ListTypesResponse> {
    const model = version
      ? new SchemaModel((await this.schemas.ofVersion(version)).text)
      : (await this.schemas.inForce()).model;
    const types = typesOf(model);
    const holders = typesHoldingGrants(types);
    return {
      types: [...types.values()].map((type) => {
        const definition = model.definitions.get(type.name);
        return {
          name: type.name,
          comment: definition?.comment ?? '',
          own: !type.bundledCommands,
          listed: isListed(type),
          holdsGrants: holders.has(type.name),
          relations: [...(definition?.relations.values() ?? [])].map((relation) => ({
            name: relation.name,
            comment: relation.comment ?? '',
            kind: kindOfRelation(relation),
            own: !type.relations.get(relation.name)?.bundledCommands,
            subjects: relation.subjects.map(spellSubject),
          })),
        };
      }),
    };
  }
}
