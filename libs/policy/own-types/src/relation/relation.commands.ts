import {
  anyReference,
  type Change,
  type Context,
  type DataOfFact,
  Decides,
  DomainCommand,
  Field,
  optional,
  schemaName,
  type SchemaTypes,
} from '#libs/policy/domain';
import { mayAssign } from '../rules.js';
import { ownRelationOf, subjectSetOf, typeOf } from '../schema-names.js';
import { OwnRelation } from './relation.js';

abstract class RelationCommand extends DomainCommand {
  @Field(anyReference) resource!: string;
  @Field(schemaName('an own relation of the type')) relation!: string;
  @Field(anyReference) to!: string;
  @Field(optional(schemaName('the relation of a subject set, such as member'))) via?: string;

  override validate(types: SchemaTypes): void {
    this.resolve(types);
  }

  /** The fact that the fields mean. It spells `via` out, so that it does not depend on a later schema. */
  protected resolve(types: SchemaTypes): DataOfFact<typeof OwnRelation> {
    const { resource, relation, to } = this;
    const via = subjectSetOf(ownRelationOf(types, resource, 'relation', relation), to, this.via);
    typeOf(types, 'to', to);
    return { resource, relation, to, via };
  }
}

@Decides('RelationAdded', { by: mayAssign('relation') })
export class AddRelation extends RelationCommand {
  decide({ types }: Context): Change[] {
    return [OwnRelation.add(this.resolve(types))];
  }
}

@Decides('RelationRemoved', { by: mayAssign('relation') })
export class RemoveRelation extends RelationCommand {
  decide({ types }: Context): Change[] {
    return [OwnRelation.remove(this.resolve(types))];
  }
}
