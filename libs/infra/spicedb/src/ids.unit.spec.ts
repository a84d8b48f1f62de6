import fc from 'fast-check';
import { idProblem, pairId, parsePairId } from '#libs/shared/kernel';
import { inMemory } from '../../../../test/properties/runs.js';
import { decodeRef, encodeRef, ownerOf } from './ids.js';

const LONGEST_TENANT = 't'.repeat(63);
const SPICEDB_OBJECT = /^\w+:[a-zA-Z0-9/_|\-=+]{1,1024}$/;

const id = fc
  .oneof(
    fc.string({ unit: 'binary', minLength: 1, maxLength: 60 }),
    fc.string({
      unit: fc.constantFrom('%', '/', '=', '+', '*', '2', '5', 'F', '\u0307', '名'),
      minLength: 1,
      maxLength: 85,
      size: 'max',
    }),
    fc.constantFrom('%'.repeat(255), '/'.repeat(255), '名'.repeat(85), '*'),
  )
  .map((text) => text.normalize('NFC'))
  .filter((text) => !idProblem(text));

test('every id and pair of ids fits SpiceDB, comes back whole, and belongs to one tenant only', () => {
  fc.assert(
    fc.property(id, id, (first, second) => {
      expect(parsePairId('id', pairId(first, second))).toBe(pairId(first, second));
      for (const reference of [`user:${first}`, `enrollment:${pairId(first, second)}`]) {
        const encoded = encodeRef(LONGEST_TENANT, reference);
        expect(encoded).toMatch(SPICEDB_OBJECT);
        expect(decodeRef(LONGEST_TENANT, encoded)).toBe(reference);
        expect(decodeRef('t', encoded)).toBeUndefined();
      }
    }),
    inMemory(500),
  );
});

// Stored in SpiceDB and documented for those who query it directly, so these must never change.
test.each([
  ['user:ada', 'user:demo/ada'],
  ['user:ada@uni.example', 'user:demo/ada=40uni=2Eexample'],
  ['user:a=20b', 'user:demo/a=3D20b'],
  ['guest:*', 'guest:demo/=2A'],
  ['tenant:demo', 'tenant:demo'],
  ['tenant:other', 'tenant:demo/other'],
  ['system_admin:root', 'system_admin:root'],
])('%s is %s', (reference, encoded) => {
  expect(encodeRef('demo', reference)).toBe(encoded);
});

test.each([
  ['course:demo/a/b#owner@user:other/ada', 'demo'],
  ['tenant:demo#registered@user:demo/ada', 'demo'],
  ['projection:demo#cursor@log_position:0/start/settled', 'demo'],
  ['projection:_platform#cursor@log_position:0/start/settled', '_platform'],
  ['platform:main#system_admin@system_admin:root', '_platform'],
  ['course:demo#owner@user:demo/ada', undefined],
  ['course:_platform/a#owner@user:demo/ada', undefined],
  ['tenant:_platform#registered@user:demo/ada', undefined],
  ['course:Demo/a#owner@user:demo/ada', undefined],
])('%s belongs to %s', (tuple, owner) => expect(ownerOf(tuple)).toBe(owner));
