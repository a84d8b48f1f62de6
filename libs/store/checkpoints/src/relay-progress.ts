import type { Database } from '#libs/infra/database';
import type { LogPosition } from '#libs/store/event-log';

/** What Kafka has acknowledged in one partition. */
export interface PartitionProgress {
  /** Rises each time that the partition is found to have lost records, and is filled again from the start. */
  readonly epoch: number;
  nextOffset: number;
  /** The last published position of each tenant. */
  readonly positions: Map<string, number>;
}

/** The relay's progress on one topic, as Postgres holds it. */
export class RelayProgress {
  constructor(
    private readonly database: Database,
    private readonly topic: string,
  ) {}

  load(partition: number): Promise<PartitionProgress> {
    return this.database.transaction(async (sql) => {
      const [row] = await sql.query<{ epoch: number; nextOffset: number }>(
        `INSERT INTO relay_partitions AS p (topic, partition) VALUES ($1, $2)
         ON CONFLICT (topic, partition) DO UPDATE SET epoch = p.epoch RETURNING epoch, next_offset AS "nextOffset"`,
        [this.topic, partition],
      );
      if (!row) throw new Error('loading a partition returned no row');
      const relayed = await sql.query<LogPosition>(
        'SELECT tenant, position FROM relayed WHERE topic = $1 AND partition = $2',
        [this.topic, partition],
      );
      return { ...row, positions: new Map(relayed.map(({ tenant, position }) => [tenant, position])) };
    });
  }

  /** False if the partition has been started again since this progress was loaded. */
  async save(partition: number, progress: PartitionProgress, tenants: readonly string[]): Promise<boolean> {
    const positions = tenants.map((tenant) => ({ tenant, position: progress.positions.get(tenant) ?? 0 }));
    const saved = await this.database.query(
      `WITH same AS (
         UPDATE relay_partitions SET next_offset = greatest(next_offset, $4)
         WHERE topic = $1 AND partition = $2 AND epoch = $3 RETURNING epoch
       ), moved AS (
         INSERT INTO relayed AS r SELECT $1, tenant, $2, position
         FROM same, jsonb_to_recordset($5::text::jsonb) AS n(tenant text, position bigint)
         ON CONFLICT (topic, tenant, partition) DO UPDATE SET position = greatest(r.position, excluded.position)
       )
       SELECT epoch FROM same`,
      [this.topic, partition, progress.epoch, progress.nextOffset, JSON.stringify(positions)],
    );
    return saved.length > 0;
  }

  /** Forgets what a partition held, unless someone has done so since this epoch. */
  async reset(partition: number, epoch: number): Promise<void> {
    await this.database.transaction(async (sql) => {
      const where = 'WHERE topic = $1 AND partition = $2';
      const raised = await sql.query(
        `UPDATE relay_partitions SET epoch = epoch + 1, next_offset = 0 ${where} AND epoch = $3 RETURNING epoch`,
        [this.topic, partition, epoch],
      );
      if (raised.length > 0) await sql.query(`DELETE FROM relayed ${where}`, [this.topic, partition]);
    });
  }

  /** Forgets the partitions past this count, for a topic that was made again with fewer. */
  async keepOnly(partitions: number): Promise<void> {
    const values = [this.topic, partitions];
    await this.database.query('DELETE FROM relay_partitions WHERE topic = $1 AND partition >= $2', values);
  }

  /** How much of a log Kafka is known to have. */
  async positionOf(tenant: string): Promise<number> {
    const [row] = await this.database.query<{ position: number | null }>(
      'SELECT max(position) AS position FROM relayed WHERE topic = $1 AND tenant = $2',
      [this.topic, tenant],
    );
    return row?.position ?? 0;
  }

  /** The logs with events that Kafka is not known to have, and how many. */
  unpublished(): Promise<{ tenant: string; events: number }[]> {
    return this.database.query(
      `SELECT h.tenant, h.position - coalesce(max(r.position), 0) AS events
       FROM heads h LEFT JOIN relayed r ON r.topic = $1 AND r.tenant = h.tenant
       GROUP BY h.tenant HAVING h.position > coalesce(max(r.position), 0)`,
      [this.topic],
    );
  }

  /** The logs that are published further than their checkpoints, and how far. */
  unprojected(): Promise<LogPosition[]> {
    return this.database.query(
      `SELECT tenant, r.position FROM relayed r LEFT JOIN checkpoints c USING (tenant)
       WHERE r.topic = $1 AND r.position > coalesce(c.position, 0)`,
      [this.topic],
    );
  }
}
