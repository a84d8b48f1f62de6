import { policy } from '#libs/policy/bundled';
import { anyReference, CommandType, type DomainCommand, type Draft, type Judge } from '#libs/policy/domain';
import { denied, type HallpassError, located, PLATFORM, quote, splitRef } from '#libs/shared/kernel';
import type { SchemaModel } from '#libs/store/schema';
import { labelOf } from './batch.js';

/** SpiceDB's answers about one actor, on the state before a batch. */
export interface ActorRights {
  /** The schema in force. */
  readonly model: SchemaModel;
  /** Is asked only about permissions that the schema has. */
  readonly holds: (permission: string, resource: string) => Promise<boolean>;
}

/**
 * Holds the commands of one batch to their rules. The actor has what they had before the batch, except on things that
 * it has deleted: SpiceDB still knows the old thing, and its answers must not pass to a new one with the same id.
 */
export class ActorJudge {
  private readonly deleted = new Set<string>();
  private tenantDeleted = false;
  private eventsSeen = 0;

  constructor(
    private readonly draft: Draft,
    private readonly rights: ActorRights,
  ) {}

  /** Judges all commands at once, so that their questions share a call to SpiceDB. */
  async assertMayAll(commands: readonly DomainCommand[]): Promise<void> {
    const denials = await Promise.all(commands.map((command) => this.denialOf(command)));
    for (const [index, command] of commands.entries()) {
      if (denials[index]) throw located(labelOf(command, index), denials[index]);
    }
  }

  /** PERMISSION_DENIED unless the actor meets the command's rule, with the facts as the draft has them now. */
  async assertMay(command: DomainCommand): Promise<void> {
    const denial = await this.denialOf(command);
    if (denial) throw denial;
  }

  private async denialOf(command: DomainCommand): Promise<HallpassError | undefined> {
    this.noteDeletions();
    let hint = '';
    const judge: Judge = {
      ...this.draft.context,
      holds: async (permission, resource) => {
        if (!this.isDeleted(resource)) return this.heldBefore(permission, resource);
        hint = `; this batch deletes ${quote(resource)}, so send what is meant for a new one in the next batch`;
        return false;
      },
    };
    const lacking = await CommandType.of(command).by.lacking(command, judge);
    return lacking === undefined ? undefined : denied(`actor ${quote(judge.actor)} needs ${lacking}${hint}`);
  }

  /** Nobody holds a permission that the schema lacks, as one applied under an earlier release may. */
  private async heldBefore(permission: string, resource: string): Promise<boolean> {
    const definition = this.rights.model.definitions.get(splitRef(resource).type);
    return definition?.permissions.has(permission) === true && this.rights.holds(permission, resource);
  }

  private isDeleted(resource: string): boolean {
    // A person goes with their user.
    return (
      this.deleted.has(anyReference.names?.(resource) ?? resource) || (this.tenantDeleted && resource !== PLATFORM)
    );
  }

  /** Whatever goes with a deleted thing has an event of its own, so the events name all that is gone. */
  private noteDeletions(): void {
    for (const event of this.draft.events.slice(this.eventsSeen)) {
      this.tenantDeleted ||= policy.endsTenant(event);
      for (const { fact, key, after } of policy.effectsOf(event)) if (fact.spec.is && !after) this.deleted.add(key);
    }
    this.eventsSeen = this.draft.events.length;
  }
}
