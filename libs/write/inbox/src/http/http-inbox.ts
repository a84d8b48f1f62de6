import { setImmediate as nextTurn } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { type Caller, requireUnbound } from '#libs/infra/transport';
import { KeyedQueue, located, quote } from '#libs/shared/kernel';
import { Checkpoints } from '#libs/store/checkpoints';
import { encodeToken } from '#libs/store/event-log';
import { VISIBLE_WITHIN_MS } from '#libs/write/pipeline';
import { type Arrival, arrivalsOfRequest } from '../arrival.js';
import { Intake, type Taken } from '../intake.js';
import type { RawMessage } from '../message.js';

const WAITING_PER_TENANT = 500;

/** The fields are described in openapi.ts. */
export interface InboxResult {
  readonly source: string;
  readonly id: string;
  readonly outcome: Taken['outcome'];
  readonly token: string;
  readonly deadLetter: number;
  readonly code: string;
  readonly reason: string;
}

export interface InboxResponse {
  readonly results: InboxResult[];
  readonly visible: boolean;
}

function assertKeyReaches(arrivals: readonly Arrival[], caller: Caller): void {
  for (const [index, { reading }] of arrivals.entries()) {
    try {
      const { tenant } = reading;
      if (tenant !== caller.tenant) requireUnbound(caller, `reach ${tenant ? `tenant ${quote(tenant)}` : 'another'}`);
    } catch (error) {
      throw located(`events[${index}]`, error);
    }
  }
}

function resultOf({ reading: { tenant, source, eventId: id } }: Arrival, taken: Taken): InboxResult {
  const result = { source, id, outcome: taken.outcome, token: '', deadLetter: 0, code: '', reason: '' };
  if (taken.outcome !== 'dead') return { ...result, token: encodeToken({ tenant, position: taken.position }) };
  return { ...result, deadLetter: taken.id, code: taken.letter.code, reason: taken.letter.reason };
}

/** Takes the events of an HTTP request, one by one and in order. */
@Injectable()
export class HttpInbox {
  // Events of one tenant would only wait for each other in Postgres, each holding a connection.
  private readonly queue = new KeyedQueue(WAITING_PER_TENANT, 'events for this tenant');

  constructor(
    private readonly intake: Intake,
    private readonly checkpoints: Checkpoints,
  ) {}

  /** If it fails halfway, no later event has been taken, and the request can be sent again as it was. */
  async receive(messages: readonly RawMessage[], caller: Caller): Promise<InboxResponse> {
    const arrivals = arrivalsOfRequest(messages, caller);
    assertKeyReaches(arrivals, caller);
    const results: InboxResult[] = [];
    const positions = new Map<string, number>();
    for (const arrival of arrivals) {
      const { tenant } = arrival.reading;
      const taken = await this.queue.run(tenant, () => this.intake.take(arrival));
      results.push(resultOf(arrival, taken));
      if (taken.outcome !== 'dead') positions.set(tenant, taken.position);
      // PGlite answers without I/O, so a long batch would otherwise keep every other call waiting.
      await nextTurn();
    }
    const visible = await Promise.all(
      [...positions].map(([tenant, position]) => this.checkpoints.reaches({ tenant, position }, VISIBLE_WITHIN_MS)),
    );
    return { results, visible: visible.every(Boolean) };
  }
}
