import { Injectable } from '@nestjs/common';
import type { Sql } from '#libs/infra/database';
import { MAPPING_VERSION, policy } from '#libs/policy/bundled';
import { Draft, type SchemaRelation, type SchemaType, type SchemaTypes } from '#libs/policy/domain';
import { admitsEveryone, OwnFlag, OwnStatus, ownStatusesOf } from '#libs/policy/own-types';
import { Checkpoints } from '#libs/store/checkpoints';
import { appendBatch, listHeads, lockHead, readEvents, SqlFactSource } from '#libs/store/event-log';
import { typesOf } from './own-types.js';
import { SchemaStore } from './schema-store.js';

/** The things of a type. A person has no fact apart from their user's. */
async function thingsOf(sql: Sql, tenant: string, type: string): Promise<string[]> {
  const stored = type === 'person' ? 'user' : type;
  const rows = await sql.query<{ key: string }>('SELECT key FROM facts WHERE tenant = $1 AND key > $2 AND key < $3', [
    tenant,
    `${stored}:`,
    `${stored};`,
  ]);
  return rows.map(({ key }) => type + key.slice(stored.length));
}

/** The flags and statuses that hold for guests now, and did not. */
function openedToGuests(before: SchemaType, after: SchemaType): SchemaRelation[] {
  return [...after.relations.values()].filter((relation) => {
    const old = before.relations.get(relation.name);
    return old && !relation.bundledCommands && admitsEveryone(relation, 'guest') && !admitsEveryone(old, 'guest');
  });
}

async function commandsFor(draft: Draft, resource: string, before: SchemaType, after: SchemaType): Promise<object[]> {
  const status = (await draft.get(OwnStatus, { resource }))?.status ?? ownStatusesOf(after)[0]?.name;
  const commands: object[] = status ? [{ type: 'ChangeResourceStatus', resource, status }] : [];
  for (const { name: flag } of openedToGuests(before, after))
    if (await draft.get(OwnFlag, { resource, flag })) commands.push({ type: 'SetFlag', resource, flag, enabled: true });
  return commands;
}

/**
 * Part of the transaction that changes the schema. Things whose type gains statuses get the first one, and flags that
 * now admit guests are set for them too. A permission such as `reader - draft` would allow too much without that, so
 * readers are made to wait for the events.
 */
async function completeStatuses(
  sql: Sql,
  checkpoints: Checkpoints,
  old: SchemaTypes,
  types: SchemaTypes,
  key: string,
): Promise<void> {
  const changed = [...types.values()].flatMap((after) => {
    const before = old.get(after.name);
    const gainsStatuses = ownStatusesOf(before).length === 0 && ownStatusesOf(after).length > 0;
    return before && (gainsStatuses || openedToGuests(before, after).length > 0) ? [{ before, after }] : [];
  });
  for (const { tenant } of changed.length > 0 ? await listHeads(sql) : []) {
    const things = [];
    for (const { before, after } of changed)
      for (const resource of await thingsOf(sql, tenant, after.name)) things.push({ resource, before, after });
    if (things.length === 0) continue;
    const head = await lockHead(sql, tenant);
    const draft = new Draft(policy, new SqlFactSource(sql, head), { tenant, types });
    const inputs = await Promise.all(things.map((it) => commandsFor(draft, it.resource, it.before, it.after)));
    const commands = inputs.flat().map((input) => policy.parseCommand(input, 'the schema change'));
    await draft.readAhead(commands);
    for (const command of commands) await draft.run(command);
    await appendBatch(sql, policy, head, draft.events, { key, source: 'schema' });
    const position = head.position + draft.events.length;
    const [last] = await readEvents(sql, tenant, Math.max(head.position, position - 1), position);
    if (!last) continue;
    await checkpoints.demand(sql, tenant, { position, batch: last.batch, mapping: MAPPING_VERSION, state: 'settled' });
    await checkpoints.suspect(tenant, sql);
  }
}

@Injectable()
export class FirstStatuses {
  constructor(schemas: SchemaStore, checkpoints: Checkpoints) {
    schemas.onChange((sql, before, after, key) =>
      completeStatuses(sql, checkpoints, typesOf(before), typesOf(after), key),
    );
  }
}
