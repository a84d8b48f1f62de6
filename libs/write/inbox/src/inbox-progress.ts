import { Injectable } from '@nestjs/common';
import { Database } from '#libs/infra/database';
import { Kafka, type PartitionOffsets } from '#libs/infra/kafka';
import { Log } from '#libs/shared/runtime';
import { Settings } from '#libs/shared/settings';
import { addLetter } from './dead-letter-table.js';
import { NO_ENVELOPE } from './message.js';

/** Keeps track of how far the inbox has been read, to measure its lag and notice records that Kafka dropped unread. */
@Injectable()
export class InboxProgress {
  readonly group: string;
  /** Records that wait in all partitions, as of the last audit. NaN if that failed. */
  lag = NaN;
  /** Hears of each loss that this process is the first to find. */
  onLoss?: (records: number) => void;
  private readonly topic: string;

  constructor(
    private readonly kafka: Kafka,
    private readonly database: Database,
    private readonly log: Log,
    settings: Settings,
  ) {
    this.group = `${settings.kafkaPrefix}.inbox`;
    this.topic = kafka.topics.inbox.name;
  }

  /** kafkajs goes on at the oldest record if the next one is gone, so a jump is audited before it is saved. */
  async auditIfSkipped(partition: number, fetchedOffset: number): Promise<void> {
    if (fetchedOffset > ((await this.load()).get(partition) ?? 0)) await this.audit();
  }

  async save(partition: number, nextOffset: number): Promise<void> {
    await this.database.query(
      `INSERT INTO inbox_offsets (topic, partition, next_offset) VALUES ($1, $2, $3)
       ON CONFLICT (topic, partition) DO UPDATE SET next_offset = excluded.next_offset`,
      [this.topic, partition, nextOffset],
    );
  }

  async audit(): Promise<void> {
    try {
      // Read first, so that an offset past Kafka's end can only mean that the topic was made again.
      const saved = await this.load();
      let lag = 0;
      for (const offsets of await this.kafka.offsets(this.kafka.topics.inbox, this.group)) {
        lag += offsets.end - (await this.reconcile(offsets, saved.get(offsets.partition)));
      }
      this.lag = lag;
    } catch (error) {
      this.lag = NaN;
      throw error;
    }
  }

  private async load(): Promise<Map<number, number>> {
    const rows = await this.database.query<{ partition: number; next_offset: number }>(
      'SELECT partition, next_offset FROM inbox_offsets WHERE topic = $1',
      [this.topic],
    );
    return new Map(rows.map((row) => [row.partition, row.next_offset]));
  }

  /** Brings the saved offset in line with Kafka's, reports what lies unread below its start, and returns the offset. */
  private async reconcile({ partition, start, end, committed }: PartitionOffsets, saved?: number): Promise<number> {
    // The group's offset counts too, for what an earlier release or the database before a restore has read.
    const read = Math.max(saved !== undefined && saved <= end ? saved : 0, Math.min(committed, end));
    const next = Math.max(read, start);
    if (next === saved) return next;
    const reason = `offsets ${read} to ${start - 1} of partition ${partition} were dropped by Kafka before they were read, and may have held revocations; have the senders send them again`;
    const reported = await this.database.transaction(async (sql) => {
      // Only the first of several command services moves the offset, and none does if a reader has moved it since.
      const moved = await sql.query(
        `INSERT INTO inbox_offsets AS old (topic, partition, next_offset) VALUES ($1, $2, $3)
         ON CONFLICT (topic, partition) DO UPDATE SET next_offset = $3 WHERE old.next_offset = $4 RETURNING partition`,
        [this.topic, partition, next, saved ?? null],
      );
      if (moved.length === 0 || read >= start) return false;
      const origin = `${partition}:${read}`;
      const delivery = `${origin} lost ${new Date().toISOString()}`;
      const letter = { delivery, origin, headers: {}, value: new Uint8Array(), code: 'DATA_LOSS', reason };
      return addLetter(sql, letter, NO_ENVELOPE);
    });
    if (reported) {
      this.onLoss?.(start - read);
      this.log.error('inbox records were lost', reason, { topic: this.topic, partition, records: start - read });
    }
    return next;
  }
}
