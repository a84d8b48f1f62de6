import { Injectable } from '@nestjs/common';
import type { Message } from 'kafkajs';
import { Database } from '#libs/infra/database';
import { Kafka } from '#libs/infra/kafka';
import { letterColumns, type StoredLetter, storedMessageOf } from './dead-letter-table.js';

const LETTERS_PER_CLAIM = 50;
const BYTES_PER_SEND = 512 * 1024;
/** How long other command services leave claimed letters alone. */
const CLAIM = '10 seconds';

/** The message as it came, with the reason in headers of its own. Truncated, it only points to the stored letter. */
function toRecord(letter: StoredLetter, truncated: boolean): Message {
  const { headers, value } = storedMessageOf(letter);
  const { id, code, reason, origin } = letter;
  const key = letter.tenant || null;
  const own = { hallpass_id: String(id), hallpass_code: code, hallpass_origin: origin };
  if (truncated) return { key, value: '', headers: { ...own, hallpass_truncated: 'true' } };
  return { key, value: Buffer.from(value), headers: { ...headers, ...own, hallpass_reason: reason } };
}

/** Copies dead letters from their table to the topic, at least once. The inbox never waits for it. */
@Injectable()
export class DeadLetterTopic {
  constructor(
    private readonly kafka: Kafka,
    private readonly database: Database,
  ) {}

  /** A topic that had to be made again gets every letter that is still there. */
  async ensure(): Promise<void> {
    if (!(await this.kafka.ensure(this.kafka.topics.deadLetters))) return;
    await this.database.query('UPDATE dead_letters SET publish_after = now() WHERE publish_after IS NULL');
  }

  async publish(): Promise<void> {
    for (let letters = await this.claim(); letters.length > 0; letters = await this.claim()) {
      let [part, bytes]: [StoredLetter[], number] = [[], 0];
      for (const letter of letters.sort((a, b) => a.id - b.id)) {
        part.push(letter);
        bytes += letter.value.length + Buffer.byteLength(letter.headers + letter.reason);
        if (bytes < BYTES_PER_SEND && letter !== letters.at(-1)) continue;
        await this.send(part);
        [part, bytes] = [[], 0];
      }
    }
  }

  private claim(): Promise<StoredLetter[]> {
    return this.database.query<StoredLetter>(
      `UPDATE dead_letters SET publish_after = now() + interval '${CLAIM}' WHERE id = ANY (ARRAY(
         SELECT id FROM dead_letters WHERE publish_after <= now() ORDER BY id LIMIT $1 FOR UPDATE SKIP LOCKED
       )) RETURNING ${letterColumns()}`,
      [LETTERS_PER_CLAIM],
    );
  }

  private async send(letters: readonly StoredLetter[]): Promise<void> {
    for await (const { items } of this.kafka.send(this.kafka.topics.deadLetters, letters, toRecord)) {
      const ids = items.map(({ id }) => id);
      await this.database.query('UPDATE dead_letters SET publish_after = NULL WHERE id = ANY ($1::bigint[])', [ids]);
    }
  }
}
