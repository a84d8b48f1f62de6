import { pagesOfRows, prepared, type Sql } from '#libs/infra/database';

/** The first answer to an idempotency key. */
export interface Receipt {
  readonly tenant: string;
  readonly key: string;
  /** A hash of the request, to tell a retry from a different request under the same key. An erasure empties it. */
  readonly fingerprint: string;
  /** The users whose ids went into the fingerprint, if that is known. */
  readonly users?: readonly string[] | null;
  readonly position: number;
  readonly events: number;
}

export async function findReceipt(sql: Sql, tenant: string, key: string): Promise<Receipt | undefined> {
  return (await sql.query<Receipt>('SELECT * FROM receipts WHERE tenant = $1 AND key = $2', [tenant, key]))[0];
}

// LATERAL with OFFSET 0 pins the plan to index lookups, whatever the statistics say about a new tenant.
const BY_KEYS = prepared(`
  SELECT r.* FROM jsonb_array_elements_text($2::text::jsonb) AS wanted(key),
  LATERAL (SELECT * FROM receipts WHERE tenant = $1 AND key = wanted.key OFFSET 0) r`);

/** The receipts that some keys have, by key. */
export async function findReceipts(sql: Sql, tenant: string, keys: readonly string[]): Promise<Map<string, Receipt>> {
  const rows = keys.length > 0 ? await sql.query<Receipt>(BY_KEYS, [tenant, JSON.stringify(keys)]) : [];
  return new Map(rows.map((receipt) => [receipt.key, receipt]));
}

export async function storeReceipt(sql: Sql, receipt: Receipt): Promise<void> {
  const { tenant, key, fingerprint, position, events, users = null } = receipt;
  await sql.query('INSERT INTO receipts VALUES ($1, $2, $3, $4, $5, $6)', [
    tenant,
    key,
    fingerprint,
    position,
    events,
    users,
  ]);
}

/** Whether a request is the one that a receipt was stored for. Without a fingerprint, its key has to say so. */
export const isReceiptFor = (receipt: Pick<Receipt, 'fingerprint'>, fingerprint: string): boolean =>
  receipt.fingerprint === fingerprint || receipt.fingerprint === '';

/** The receipts of a tenant's batches up to a position. */
export function pagesOfReceipts(sql: Sql, tenant: string, upTo: number): AsyncGenerator<Receipt[]> {
  const query = 'SELECT * FROM receipts WHERE key > $1 AND tenant = $2 AND position <= $3';
  return pagesOfRows<Receipt>(sql, query, 'key', '', [tenant, upTo]);
}

/** Stores many receipts at once. Where a key has a receipt already, that one stays. */
export async function storeReceipts(
  sql: Sql,
  tenant: string,
  receipts: readonly Omit<Receipt, 'tenant'>[],
): Promise<void> {
  if (receipts.length === 0) return;
  await sql.query(
    `INSERT INTO receipts (tenant, key, fingerprint, position, events, users) SELECT $1, r.*
       FROM jsonb_to_recordset($2::text::jsonb) AS r(key text, fingerprint text, position bigint, events integer, users text[])
       ON CONFLICT DO NOTHING`,
    [tenant, JSON.stringify(receipts)],
  );
}
