import pg from 'pg';
import { connectSpiceDb } from '#libs/infra/spicedb';
import { loadSettings } from '#libs/shared/settings';
import { type Stack, startStack } from '../../tools/stack/index.mjs';
import { edit } from '../support/schema-edits.js';
import { cmd } from '../support/tenant.js';
import { commandScenarios } from './command-scenarios.js';

let stack: Stack<'spicedb'>;
beforeAll(async () => {
  stack = await startStack({ servers: ['spicedb'] });
});
afterAll(() => stack.stop());

describe('the generic commands on Postgres and a SpiceDB server', () => {
  const context = commandScenarios(() => stack.env);

  // No release applies such a schema, so it is put in force by hand.
  it('refuses a bundled command whose relationship the schema in force lacks, and lets revocations through', async () => {
    const { t } = context();
    const role = { user: 'ada', role: 'curriculum_manager', unit: 'u' };
    await t.given(cmd('CreateUnit', { unit: 'u' }), cmd('AssignOrganizationRole', role));
    const sql = new pg.Client(stack.env.HALLPASS_DATABASE_URL);
    await sql.connect();
    const spicedb = await connectSpiceDb(loadSettings(stack.env));
    try {
      const [inForce] = (await sql.query('SELECT * FROM schemas ORDER BY version DESC LIMIT 1')).rows;
      const text = edit(inForce.text, 'unit', /relation curriculum_manager: user/, '');
      await spicedb.write([{ tuple: `unit:${t.id}/u#curriculum_manager@user:${t.id}/ada`, present: false }]);
      await spicedb.writeSchema(text);
      const row = { ...inForce, version: inForce.version + 1, text, origin: 'applied', source: null };
      await sql.query('INSERT INTO schemas SELECT * FROM jsonb_populate_record(null::schemas, $1)', [row]);
    } finally {
      await Promise.all([sql.end(), spicedb.close()]);
    }

    const { error } = await t.send('/v1/commands', {
      commands: [cmd('AssignOrganizationRole', { ...role, user: 'olga' })],
    });
    expect(error).toEqual({
      code: 'FAILED_PRECONDITION',
      message: expect.stringContaining('no relation curriculum_manager on unit'),
    });
    await t.given(cmd('UnassignOrganizationRole', role), cmd('DeactivateUser', { user: 'olga' }));
    expect(await t.allowed('user:olga', 'edit', 'course:c')).toBe(false);
  });
});
