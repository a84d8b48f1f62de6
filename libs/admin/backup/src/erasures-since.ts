import type { BackupRecord } from '#libs/admin/backup-format';
import type { Sql } from '#libs/infra/database';
import { type DomainEvent, holdsPseudonym, isUnfinishedErasure, USER_ERASED } from '#libs/policy/domain';
import { entry, quote, refused } from '#libs/shared/kernel';
import { lastErasures } from '#libs/store/event-log';

interface BackedUpLog {
  readonly head: number;
  /** The backup holds no id that was erased at or before this position. */
  cleanTo: number;
  /** The first event about each erased user, and their last. */
  readonly erased: Map<string, { from: number; to: number }>;
}

/** Compares the erasures in a backup with those in this installation. Show it every record before the restore begins. */
export class ErasuresSince {
  lettersLeftOut = false;
  private readonly logs = new Map<string, BackedUpLog>();
  private last?: BackedUpLog;
  private readonly outdated = new Map<string, Promise<boolean>>();

  note({ kind, body }: BackupRecord): void {
    if (kind === 'log')
      this.logs.set(body.tenant, (this.last = { head: body.head, cleanTo: body.head, erased: new Map() }));
    if (kind !== 'event' || !this.last) return;
    const { position, type, data } = body;
    if (isUnfinishedErasure(body as DomainEvent)) this.last.cleanTo = Math.min(this.last.cleanTo, position - 1);
    if (typeof data.user !== 'string' || !holdsPseudonym(data.user)) return;
    const from = this.last.erased.get(data.user)?.from ?? position;
    this.last.erased.set(data.user, { from, to: type === USER_ERASED && data.pseudonym ? position : 0 });
  }

  /**
   * Whether the backup may hold an id that this installation has erased from a tenant, or from any if that is empty. The
   * tenant's head must be locked: an erasure that begins later clears what the restore adds.
   */
  async outdate(sql: Sql, tenant: string): Promise<boolean> {
    const isLater = ([name, position]: [string, number]): boolean => position > (this.logs.get(name)?.cleanTo ?? 0);
    return entry(this.outdated, tenant, async () => [...(await lastErasures(sql, tenant))].some(isLater));
  }

  async admitsLetterOf(sql: Sql, tenant: string): Promise<boolean> {
    const outdated = await this.outdate(sql, tenant);
    this.lettersLeftOut ||= outdated;
    return !outdated;
  }

  /** Refuses to append to a log if one user would have their id in one part of it, and a pseudonym in the other. */
  assertMayExtend(tenant: string, present: number, outdated: boolean): void {
    const log = this.logs.get(tenant);
    if (!log || log.head <= present) return;
    const isSplit = [...log.erased.values()].some(({ from, to }) => from <= present && present < to);
    if (!isSplit && !outdated) return;
    throw refused(
      `tenant ${quote(tenant)} exists here, and a user of it is erased in only one of the two logs, so nothing was restored; restore into an empty installation`,
    );
  }
}
