import {
  type Change,
  type Context,
  Decides,
  depending,
  DomainCommand,
  Field,
  holdsOn,
  id,
  newId,
  oneOf,
  type Rule,
} from '#libs/policy/domain';
import { QualityRecord, RECORD_KINDS } from './record.js';

abstract class RecordCommand extends DomainCommand {
  @Field(oneOf(RECORD_KINDS)) kind!: (typeof RECORD_KINDS)[number];
  @Field(newId()) id!: string;
}

function byKind<C extends RecordCommand>(text: string, ruleFor: (kind: string) => Rule<C>): Rule<C> {
  return depending(text, ({ kind }) => kind, Object.fromEntries(RECORD_KINDS.map((kind) => [kind, ruleFor(kind)])));
}

@Decides('QualityRecordCreated', {
  by: byKind<CreateQualityRecord>('`create_<kind>` on the person', (kind) =>
    holdsOn(`create_${kind}`, 'person', ({ about }) => about),
  ),
})
export class CreateQualityRecord extends RecordCommand {
  @Field(id('user')) about!: string;

  decide(): Change[] {
    return [QualityRecord.create(this)];
  }
}

@Decides('QualityRecordDeleted', {
  by: byKind<RecordCommand>('`delete` on the record', (kind) => holdsOn('delete', kind, (record) => record.id)),
})
export class DeleteQualityRecord extends RecordCommand {
  async decide({ state }: Context): Promise<Change[]> {
    return [QualityRecord.remove(await state.require(QualityRecord, this))];
  }
}
