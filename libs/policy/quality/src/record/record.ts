import { type Change, defineFact, id, newId, oneOf, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const RECORD_KINDS = ['evaluation', 'coaching_session', 'report'] as const;

export const QualityRecord = defineFact(
  { kind: oneOf(RECORD_KINDS), id: newId(), about: id('user') },
  {
    name: 'quality_record',
    key: ['kind', 'id'],
    is: (record) => ref(record.kind, record.id),
    events: { began: 'QualityRecordCreated', changed: ['QualityRecordMoved'], ended: 'QualityRecordDeleted' },
    onMerge: (record, into): Change[] => [QualityRecord.set({ ...record, about: into }, 'QualityRecordMoved')],
    relationships: (record, tenant) => [
      ...pointAt(ref(record.kind, record.id), 'tenant', tenant),
      relate(ref(record.kind, record.id), 'about', ref('person', record.about)),
    ],
  },
);
