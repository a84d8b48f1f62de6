import {
  actingUser,
  allOf,
  anyReference,
  assertPlaceable,
  type Change,
  type Context,
  Decides,
  DomainCommand,
  Field,
  newReference,
  optional,
  type Rule,
  type SchemaTypes,
  type Tree,
} from '#libs/policy/domain';
import { ref, splitRef } from '#libs/shared/kernel';
import { OwnRelation } from '../relation/relation.js';
import { asking, onResource } from '../rules.js';
import { assertAdmitsParent, isOwnType, ownTypeOf } from '../schema-names.js';
import { Resource } from './resource.js';

interface Placed {
  readonly resource: string;
  readonly parent?: string;
}

type ParentOf = (command: Placed, context: Context) => string | undefined | Promise<string | undefined>;

function mayCreateUnder(label: string, parentOf: ParentOf): Rule<Placed> {
  return asking(`\`create_<type>\` on ${label}`, async (command, context) => ({
    permission: `create_${splitRef(command.resource).type}`,
    on: (await parentOf(command, context)) ?? ref('tenant', context.tenant),
  }));
}

const newParent: ParentOf = ({ parent }) => parent;
const presentParent: ParentOf = async ({ resource }, { state }) => (await state.get(Resource, { resource }))?.parent;

/** Only own things count as levels: a bundled parent is where the tree hangs. */
function assertFitsUnder({ resource, parent }: Placed, { state, types }: Context): Promise<void> {
  const ifOwn = (reference?: string): string | undefined =>
    reference !== undefined && isOwnType(types, reference) ? reference : undefined;
  const tree: Tree = {
    type: 'resource',
    parentOf: async (resource) => ifOwn((await state.get(Resource, { resource }))?.parent),
    childrenOf: async (above) => (await state.find(Resource, above)).map((child) => child.resource),
  };
  return assertPlaceable(tree, resource, ifOwn(parent));
}

@Decides('ResourceCreated', { by: mayCreateUnder('the parent, else on the tenant', newParent) })
export class CreateResource extends DomainCommand {
  @Field(newReference) resource!: string;
  @Field(optional(anyReference)) parent?: string;

  override validate(types: SchemaTypes): void {
    const type = ownTypeOf(types, this.resource, /^(Create|Register|Define|Enroll)/);
    if (this.parent !== undefined) assertAdmitsParent(types, type, this.parent);
  }

  async decide(context: Context): Promise<Change[]> {
    const { resource } = this;
    if (!(await context.state.exists(resource))) await assertFitsUnder(this, context);
    const user = actingUser(context);
    const creator = context.types.get(splitRef(resource).type)?.relations.get('creator');
    const recordsCreator =
      user !== undefined && creator?.subjects.some((it) => it.type === 'user' && !it.wildcard && !it.relation);
    return [
      Resource.create(this),
      ...(recordsCreator ? [OwnRelation.add({ resource, relation: 'creator', to: ref('user', user) })] : []),
    ];
  }
}

@Decides('ResourceMoved', {
  by: allOf<Placed>(
    onResource('manage_access'),
    mayCreateUnder('its present parent (else on the tenant)', presentParent),
    mayCreateUnder('the new one', newParent),
  ),
})
export class MoveResource extends DomainCommand {
  @Field(anyReference) resource!: string;
  @Field(anyReference) parent!: string;

  override validate(types: SchemaTypes): void {
    assertAdmitsParent(types, ownTypeOf(types, this.resource, /^Move/), this.parent);
  }

  async decide(context: Context): Promise<Change[]> {
    await assertFitsUnder(this, context);
    return [Resource.set(this, 'ResourceMoved')];
  }
}

@Decides('ResourceDeleted', { by: onResource('delete') })
export class DeleteResource extends DomainCommand {
  @Field(anyReference) resource!: string;

  override validate(types: SchemaTypes): void {
    ownTypeOf(types, this.resource, /^(Delete|Deactivate|Trash|Purge|Unenroll)/);
  }

  decide(): Change[] {
    return [Resource.remove(this)];
  }
}
