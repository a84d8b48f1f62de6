import {
  anyReference,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  flag,
  gate,
  schemaName,
  type SchemaTypes,
} from '#libs/policy/domain';
import { splitRef } from '#libs/shared/kernel';
import { mayAssign, onResource } from '../rules.js';
import { ownRelationOf, ownStatusesOf } from '../schema-names.js';
import { OwnFlag, setFlag, setStatus } from './flag.js';

@Decides('FlagSet', { by: mayAssign('flag') })
export class SetFlag extends DomainCommand {
  @Field(anyReference) resource!: string;
  @Field(schemaName('an own relation of the type that admits user:*')) flag!: string;
  @Field(flag) enabled!: boolean;

  override validate(types: SchemaTypes): void {
    ownRelationOf(types, this.resource, 'flag', this.flag);
  }

  decide({ types }: Context): Change[] {
    if (!this.enabled) return [OwnFlag.remove(this)];
    return [setFlag(this.resource, ownRelationOf(types, this.resource, 'flag', this.flag))];
  }
}

@Decides('ResourceStatusChanged', {
  by: onResource('change_status'),
  schedulable: ({ resource }: ChangeResourceStatus, { types }) =>
    ownStatusesOf(types.get(splitRef(resource).type)).map(({ name }) => gate(resource, name)),
})
export class ChangeResourceStatus extends DomainCommand {
  @Field(anyReference) resource!: string;
  @Field(schemaName('an own status of the type')) status!: string;

  override validate(types: SchemaTypes): void {
    ownRelationOf(types, this.resource, 'status', this.status);
  }

  decide({ types }: Context): Change[] {
    return [setStatus(this.resource, ownRelationOf(types, this.resource, 'status', this.status))];
  }
}
