import { cmd, given } from '../../../../../test/support/given.js';

const evaluation = { kind: 'evaluation', id: 'q1', about: 'ada' };
const report = { ...evaluation, kind: 'report' };
const create = cmd('CreateQualityRecord', evaluation);

it('creates a record about a person', () =>
  given()
    .when(create)
    .thenRecords(
      [{ type: 'QualityRecordCreated', data: evaluation }],
      ['+ evaluation:q1#tenant@tenant:t', '+ evaluation:q1#about@person:ada'],
    ));

it('gives each kind its own ids', () =>
  given(create)
    .when(cmd('CreateQualityRecord', report))
    .thenRecords(
      [{ type: 'QualityRecordCreated', data: report }],
      ['+ report:q1#tenant@tenant:t', '+ report:q1#about@person:ada'],
    ));

it('refuses an id in use', () =>
  given(create)
    .when(cmd('CreateQualityRecord', { ...evaluation, about: 'admin' }))
    .thenRefuses('ALREADY_EXISTS', '"evaluation:q1" already exists'));

it('deletes a record', () =>
  given(create)
    .when(cmd('DeleteQualityRecord', { kind: 'evaluation', id: 'q1' }))
    .thenRecords(
      [{ type: 'QualityRecordDeleted', data: evaluation }],
      ['- evaluation:q1#tenant@tenant:t', '- evaluation:q1#about@person:ada'],
    ));

it('does not delete a record of another kind', () =>
  given(create)
    .when(cmd('DeleteQualityRecord', { kind: 'report', id: 'q1' }))
    .thenRefuses('NOT_FOUND', '"report:q1" does not exist'));
