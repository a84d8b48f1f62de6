import { v1 } from '@authzed/authzed-node';
import type { Connection } from '../connection.js';

export const COPY_CALL_MS = 60_000;
const UPDATES_PER_WRITE = 1000;

/** Gives an empty SpiceDB a schema and the relationships that another held at a revision. Returns how many. */
export async function copyState(from: Connection, to: Connection, schema: string, revision: string): Promise<number> {
  await to.unary('writeSchema', { schema }, COPY_CALL_MS);
  // As SpiceDB formats a schema, only a definition begins a line in this way.
  const { schemaText } = await to.unary('readSchema', {}, COPY_CALL_MS);
  const updates: v1.RelationshipUpdate[] = [];
  let copied = 0;
  const flush = async (): Promise<void> => {
    copied += updates.length;
    await to.unary('writeRelationships', { updates: updates.splice(0), optionalPreconditions: [] }, COPY_CALL_MS);
  };
  for (const [, resourceType] of schemaText.matchAll(/^definition (\S+) \{/gm)) {
    const request = v1.ReadRelationshipsRequest.create({
      consistency: { requirement: { oneofKind: 'atExactSnapshot', atExactSnapshot: { token: revision } } },
      relationshipFilter: { resourceType },
    });
    const rows = from.stream((client, metadata) => client.readRelationships(request, metadata));
    for await (const { relationship } of rows as AsyncIterable<v1.ReadRelationshipsResponse>) {
      updates.push({ operation: v1.RelationshipUpdate_Operation.TOUCH, relationship });
      if (updates.length === UPDATES_PER_WRITE) await flush();
    }
  }
  await flush();
  return copied;
}
