import { Injectable, type LoggerService } from '@nestjs/common';
import { destination, type Logger, pino, stdTimeFunctions } from 'pino';
import { HallpassError, messageOf } from '#libs/shared/kernel';
import { Settings } from '#libs/shared/settings';

const REPEAT_AFTER_MS = 10_000;

/** JSON lines on standard error, so that standard output stays free for people and pipes. */
@Injectable()
export class Log {
  private readonly pino: Logger;
  private readonly lastTrouble = new Map<string, number>();

  constructor(settings: Settings) {
    this.pino = pino(
      {
        level: settings.logLevel,
        base: { pid: process.pid, role: settings.role },
        timestamp: stdTimeFunctions.isoTime,
        formatters: { level: (level) => ({ level }) },
      },
      destination({ fd: 2, sync: true }),
    );
  }

  debug(message: string, fields: object = {}): void {
    this.pino.debug(fields, message);
  }

  info(message: string, fields: object = {}): void {
    this.pino.info(fields, message);
  }

  warn(message: string, fields: object = {}): void {
    this.pino.warn(fields, message);
  }

  /** Logs an error by its message and stack only: its other properties may hold a connection's secrets. */
  error(message: string, error: unknown, fields: object = {}): void {
    const stack = error instanceof Error && !(error instanceof HallpassError) ? error.stack : undefined;
    const cause = error instanceof Error && error.cause ? messageOf(error.cause) : undefined;
    this.pino.error({ ...fields, error: messageOf(error), cause, stack }, message);
  }

  /** For failures that are retried: the same message is logged at most every ten seconds. */
  trouble(message: string, error: unknown, fields: object = {}): void {
    if (performance.now() - (this.lastTrouble.get(message) ?? -Infinity) < REPEAT_AFTER_MS) return;
    this.lastTrouble.set(message, performance.now());
    this.error(message, error, fields);
  }

  forNest(): LoggerService {
    const debug = (message: unknown): void => this.debug(messageOf(message));
    // A failed start is reported once, by whoever started the server.
    return { log: debug, error: debug, warn: (message) => this.warn(messageOf(message)) };
  }
}
