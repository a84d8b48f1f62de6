import { Injectable } from '@nestjs/common';
import type * as Api from '#libs/infra/contract';
import { Database, readClock, type Sql } from '#libs/infra/database';
import { Rpc } from '#libs/infra/transport';
import { pickCommands, policy, splitSubject } from '#libs/policy/bundled';
import {
  anyReference,
  ClaimFact,
  dataAsText,
  INDEX_OF_TENANT_GRANTS,
  type SchemaTypes,
  type StoredFact,
  SuspensionFact,
} from '#libs/policy/domain';
import { invalid, MAX_PAGE_SIZE, PageCursor, parseTenant, quote, splitRef, suggest } from '#libs/shared/kernel';
import {
  countGrants,
  type GrantPattern,
  grantsInForce,
  inactiveRecords,
  readHead,
  searchObjects,
} from '#libs/store/event-log';
import { SchemaStore, typesOf } from '#libs/store/schema';
import { type FoundGrant, GrantFinder } from './grant-finder.js';
import { toMessage } from './messages.js';
import { parseReference } from './parse-reference.js';
import { type Role, rolesOn } from './roles.js';

interface ResourceRoles {
  readonly tenant: string;
  readonly resource: string;
  readonly types: SchemaTypes;
  readonly roles: ReadonlyMap<string, Role>;
  /** What the claims and suspensions on the resource are found by. */
  readonly recordIndex: string;
}

function roleNamed(name: string, { roles, resource }: ResourceRoles): Role {
  const role = roles.get(name.normalize('NFC'));
  if (!role) throw invalid(`role ${quote(name)} cannot be given on ${quote(resource)}; ${suggest(name, roles.keys())}`);
  return role;
}

/** Suspensions, then pending claims. Their keys begin with the name of their fact, so `after` says which it is among. */
async function inactiveAfter(
  sql: Sql,
  { tenant, recordIndex }: ResourceRoles,
  patterns: readonly GrantPattern[],
  { after, size }: PageCursor,
): Promise<StoredFact[]> {
  const read = (name: string, from: string, limit: number): Promise<StoredFact[]> =>
    inactiveRecords(sql, tenant, patterns, { recordIndex, name, after: from }, limit);
  if (after.startsWith(`${ClaimFact.name}\t`)) return read(ClaimFact.name, after, size + 1);
  const suspensions = await read(SuspensionFact.name, after, size + 1);
  return [...suspensions, ...(await read(ClaimFact.name, '', size + 1 - suspensions.length))];
}

/** A claim's key is its fact's name, its grant and its own name. This sorts after those of all the grant's claims. */
const afterItsGrant = ({ name, key }: StoredFact): string =>
  name === ClaimFact.name ? `${key.split('\t', 2).join('\t')}\n` : key;

/** A pending claim stands for its grant, unless that is listed already: as suspended, or as in force by another claim. */
async function isListedBy(
  { name }: StoredFact,
  { kind, grant, held }: FoundGrant,
  { facts }: GrantFinder,
): Promise<boolean> {
  if (name !== ClaimFact.name) return true;
  const standing = await facts.get(kind.fact.keyOf(grant));
  return !held.isSuspended(grant) && !(standing && held.same(standing.data, grant));
}

@Injectable()
export class MemberRpc {
  constructor(
    private readonly database: Database,
    private readonly schemas: SchemaStore,
  ) {}

  @Rpc('GrantService.ListRoles', { path: '/v1/grants/roles', scopes: ['check'] })
  async listRoles(request: Api.ListRolesRequest): Promise<Api.ListRolesResponse> {
    const { tenant, roles, recordIndex } = await this.rolesOf(request);
    const all = [...roles.values()].flatMap(({ patterns }) => patterns);
    const counts = await countGrants(this.database, tenant, all, recordIndex);
    return {
      roles: [...roles].map(([role, { subjectTypes, patterns }]) => {
        const own = counts.splice(0, patterns.length);
        const count = own.reduce((sum, it) => sum + it.count, 0);
        return { role, subjectTypes: [...subjectTypes], count, mayHaveInactive: own.some((it) => it.inactive) };
      }),
    };
  }

  @Rpc('GrantService.ListMembers', { path: '/v1/grants/members', scopes: ['check'] })
  async listMembers(request: Api.ListMembersRequest): Promise<Api.ListMembersResponse> {
    const on = await this.rolesOf(request);
    const { tenant, resource } = on;
    const { patterns } = roleNamed(request.role, on);
    const cursor = new PageCursor(
      request,
      JSON.stringify([tenant, resource, request.role, request.inactive]),
      /^[^\0]+$/,
    );
    return this.database.transaction(async (sql) => {
      await sql.script('SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY');
      const head = (await readHead(sql, tenant)) ?? { tenant, position: 0 };
      const finder = new GrantFinder(sql, head, (await readClock(sql)).toISOString());
      const facts = request.inactive
        ? await inactiveAfter(sql, on, patterns, cursor)
        : await grantsInForce(sql, tenant, patterns, cursor.after, cursor.size + 1);
      const { items, nextPageToken } = cursor.cut(facts, afterItsGrant);
      const listed = await Promise.all(
        [...new Map(items.map((fact) => [afterItsGrant(fact), fact])).values()].map(async (fact) => {
          const found = await finder.about(fact);
          return found && (await isListedBy(fact, found, finder)) ? [await toMessage(found, finder)] : [];
        }),
      );
      const grants = listed.flat();
      const subjects = await Promise.all(grants.map(({ subject }) => finder.facts.get(subject)));
      const deactivated = subjects.flatMap((it) => (it?.name === 'user' && !it.data.active ? [it.key] : []));
      return { grants, deactivated, nextPageToken };
    });
  }

  @Rpc('GrantService.GetGrantCommand', { path: '/v1/grants/command', scopes: ['check'] })
  async getGrantCommand(request: Api.GetGrantCommandRequest): Promise<Api.GetGrantCommandResponse> {
    const on = await this.rolesOf(request);
    const [subject, role] = [request.subject.normalize('NFC'), request.role.normalize('NFC')];
    const admitted = [...roleNamed(role, on).subjectTypes];
    if (!admitted.some((type) => type.split('#')[0] === splitRef(splitSubject(subject).to).type))
      throw invalid(`subject ${quote(subject)} cannot be given ${quote(role)}; valid types: ${admitted.join(', ')}`);
    const { give } = pickCommands({ subject, role, resource: on.resource });
    policy.parseCommand(give, 'the grant').validate?.(on.types);
    const { type, ...fields } = give;
    return { type, fields: dataAsText(Object.fromEntries(Object.entries(fields).filter(([, value]) => value))) };
  }

  private async rolesOf(request: Api.ListRolesRequest): Promise<ResourceRoles> {
    const tenant = parseTenant(request.tenant);
    const model = await this.schemas.modelInForce(this.database);
    const resource = parseReference('resource', request.resource, model);
    const { type, id } = splitRef(resource);
    // Grants on the whole tenant do not name it, so they would be taken for those on any other.
    if (type === 'tenant' && id !== tenant)
      throw invalid(`resource ${quote(resource)} is not the tenant ${quote(tenant)} that was asked for`);
    const search = { type: 'teacher_role', text: '' };
    const teacherRoles = type === 'module' ? await searchObjects(this.database, tenant, search, MAX_PAGE_SIZE) : [];
    const types = typesOf(model);
    const roles = rolesOn(
      resource,
      types,
      teacherRoles.map(({ key }) => splitRef(key).id),
    );
    const recordIndex = type === 'tenant' ? INDEX_OF_TENANT_GRANTS : (anyReference.names?.(resource) ?? resource);
    return { tenant, resource, types, roles, recordIndex };
  }
}
