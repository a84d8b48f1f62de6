import { Injectable } from '@nestjs/common';
import { SpiceDb } from '#libs/infra/spicedb';
import { CheckCache, type Provenance, type Question, Snapshot, StaleSnapshot } from '#libs/read/checks';
import { HallpassError } from '#libs/shared/kernel';
import { Checkpoints } from '#libs/store/checkpoints';
import { type SchemaModel, SchemaStore } from '#libs/store/schema';

export interface AnswersAt {
  /** In the questions' order. Undefined where SpiceDB could not decide. */
  readonly answers: readonly (boolean | undefined)[];
  readonly model: SchemaModel;
  /** Where the logs stood in the state for which the answers are true. */
  readonly provenance: Provenance;
}

/** SpiceDB's answers on the state that readers see, which may be behind the log. They come from the index if it has them. */
@Injectable()
export class VisibleAnswers {
  constructor(
    private readonly spicedb: SpiceDb,
    private readonly checkpoints: Checkpoints,
    private readonly schemas: SchemaStore,
    private readonly cache: CheckCache,
  ) {}

  /** Call it outside any transaction. Undefined if the tenant has no checkpoint that can be used as it is. */
  async ask(tenant: string, questions: readonly Question[]): Promise<AnswersAt | undefined> {
    const { generation, schemaVersion, platformCursor, checkpoint } = await this.checkpoints.view(tenant);
    if (!checkpoint?.current || platformCursor === null) return undefined;
    const { position, cursor, revision } = checkpoint;
    const provenance = { generation, position, cursor, platformCursor };
    const model = await this.schemas.model(schemaVersion);
    try {
      const answers = await this.cache.decide(
        new Snapshot(this.spicedb, model, tenant, revision, provenance),
        questions,
      );
      return {
        answers: answers.map((it) => (it instanceof HallpassError ? undefined : it.allowed)),
        model,
        provenance,
      };
    } catch (error) {
      if (error instanceof StaleSnapshot) return undefined;
      throw error;
    }
  }
}
