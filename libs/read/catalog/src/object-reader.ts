import type * as Api from '#libs/infra/contract';
import type { Sql } from '#libs/infra/database';
import { policy } from '#libs/policy/bundled';
import { dataAsText, type StoredFact } from '#libs/policy/domain';
import { scheduledFor } from '#libs/read/grants';
import { splitRef } from '#libs/shared/kernel';
import { factsReferringTo, referredToBy, SqlFactSource } from '#libs/store/event-log';
import { CHILD_FACTS, parentFieldsOf, parentOf } from './hierarchy.js';

const NO_OBJECT: Api.GetObjectResponse = { ancestors: [], settings: {}, flags: [], ownStatus: '', scheduled: [] };

function bundledStatusOf({ name, data }: StoredFact): string {
  if (name === 'user') return data.active ? 'active' : 'deactivated';
  return String(data.status ?? '');
}

/** Reads a tenant's things from its facts. It remembers what it has read, so make one for each request. */
export class ObjectReader {
  private readonly facts: SqlFactSource;

  constructor(
    private readonly sql: Sql,
    private readonly tenant: string,
  ) {
    // The position tells only a batch whether there is anything to read.
    this.facts = new SqlFactSource(sql, { tenant, position: 1 });
  }

  /** Those of some `type:id`s that exist. */
  async existing(references: readonly string[]): Promise<StoredFact[]> {
    return (await Promise.all(references.map((it) => this.facts.get(it)))).filter((fact) => fact !== undefined);
  }

  async toMessages(things: readonly StoredFact[]): Promise<Api.CatalogObject[]> {
    const parents = await referredToBy(
      this.sql,
      this.tenant,
      things.map(({ key }) => key),
      CHILD_FACTS,
    );
    return Promise.all(
      things.map(async (thing) => ({
        reference: thing.key,
        status: bundledStatusOf(thing) || (await this.ownStatusOf(thing.key)),
        parent: parentOf(thing) ?? '',
        hasChildren: parents.has(thing.key),
      })),
    );
  }

  /** The first `limit` things directly inside another, after one of them. */
  async childrenOf(
    reference: string,
    last: Pick<StoredFact, 'name' | 'key'> | undefined,
    limit: number,
  ): Promise<StoredFact[]> {
    const found: StoredFact[] = [];
    for (const name of CHILD_FACTS.slice(last ? CHILD_FACTS.indexOf(last.name) : 0)) {
      let after: string | undefined = name === last?.name ? last.key : '';
      while (after !== undefined && found.length < limit) {
        const page = await factsReferringTo(this.sql, this.tenant, { reference, name, after }, limit);
        // A lesson refers to its tutorial, however deep in it the lesson lies.
        found.push(...page.filter((thing) => parentOf(thing) === reference));
        after = page[limit - 1]?.key;
      }
    }
    return found.slice(0, limit);
  }

  async describe(reference: string): Promise<Api.GetObjectResponse> {
    const thing = await this.facts.get(reference);
    if (!thing) return NO_OBJECT;
    const flags = await this.facts.find(reference, 'own_flag');
    return {
      object: (await this.toMessages([thing]))[0],
      ancestors: await this.ancestorsOf(thing),
      settings: await this.settingsOf(thing),
      flags: flags.map(({ data }) => String(data.flag)),
      ownStatus: bundledStatusOf(thing) && (await this.ownStatusOf(reference)),
      scheduled: await scheduledFor([reference], this.facts),
    };
  }

  private async ownStatusOf(resource: string): Promise<string> {
    return String((await this.facts.get(policy.factNamed('own_status').keyOf({ resource })))?.data.status ?? '');
  }

  private async ancestorsOf(thing: StoredFact): Promise<string[]> {
    const ancestors: string[] = [];
    // Moves that land between two reads could make the chain seem to loop.
    for (let parent = parentOf(thing); parent && !ancestors.includes(parent);) {
      ancestors.unshift(parent);
      const above = await this.facts.get(parent);
      parent = above && parentOf(above);
    }
    return ancestors;
  }

  private async settingsOf({ name, key, data }: StoredFact): Promise<Record<string, string>> {
    if (name === 'user') {
      const base = await this.facts.get(policy.factNamed('base_role').keyOf({ user: splitRef(key).id }));
      return { baseRole: String(base?.data.role ?? 'student') };
    }
    const shownElsewhere = ['status', ...policy.factNamed(name).spec.key, ...parentFieldsOf(name)];
    return dataAsText(Object.fromEntries(Object.entries(data).filter(([field]) => !shownElsewhere.includes(field))));
  }
}
