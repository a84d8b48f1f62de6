import { defineFact, id, newId, oneOf, onMerge, pointAt, relate } from '#libs/policy/domain';
import { ref } from '#libs/shared/kernel';

export const RECORD_KINDS = ['evaluation', 'coaching_session', 'report'] as const;

export const QualityRecord = defineFact(
  { kind: oneOf(RECORD_KINDS), id: newId(), about: id('user') },
  {
    name: 'quality_record',
    key: ['kind', 'id'],
    is: (record) => ref(record.kind, record.id),
    events: { began: 'QualityRecordCreated', changed: ['QualityRecordMoved'], ended: 'QualityRecordDeleted' },
    relationships: (record, tenant) => [
      ...pointAt(ref(record.kind, record.id), 'tenant', tenant),
      relate(ref(record.kind, record.id), 'about', ref('person', record.about)),
    ],
  },
);

onMerge(QualityRecord, (record, into) => [QualityRecord.set({ ...record, about: into }, 'QualityRecordMoved')]);
