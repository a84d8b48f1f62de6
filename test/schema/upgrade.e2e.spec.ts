import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { extract } from 'tar';
import { PgliteDatabase } from '#libs/infra/database';
import { BUNDLED_EDITION } from '#libs/store/schema';
import { installPackage } from '../support/installed.js';
import { adding, BUNDLED, redefining } from '../support/schema-edits.js';
import { launch, type RunningServer, scratchFolder } from '../support/server.mjs';
import { cmd, post, register, TestTenant } from '../support/tenant.js';

let server: RunningServer;
const schema = async (path = '', body: object = {}) => (await post(server, `/v1/schema${path}`, body)).body;

describe('an extension', () => {
  const EXTENSION = `definition course {
  relation auditor: user
  permission view = is_bundled_view + auditor
  permission grade = is_coach
}
`;
  const COACHES_VIEW = redefining(BUNDLED, 'course', 'view', 'OLD + (is_coach - tenant->deactivated)');
  const { root, bin } = installPackage();
  const editionFile = join(root, 'dist/libs/store/schema/src/bundled.js');
  const viewers = () => new TestTenant('school', server).subjects('course:c', 'view');

  /** Restarts the server as a release that differs from this one in its bundled schema. */
  async function startRelease(later: number, bundled: string) {
    await server.stop();
    const edition = `BUNDLED_EDITION = ${BUNDLED_EDITION + later}`;
    writeFileSync(editionFile, readFileSync(editionFile, 'utf8').replace(/BUNDLED_EDITION = \d+/, edition));
    writeFileSync(join(root, 'spicedb/schema.zed'), bundled);
    server = await server.restart();
  }

  beforeAll(async () => {
    server = await launch({ bin });
    await schema('/apply', { extension: EXTENSION });
    await new TestTenant('school', server).given(
      cmd('CreateTenant', { admin: 'admin' }),
      register('auditor', 'coach'),
      cmd('CreateCourse', { course: 'c' }),
      cmd('AssignCourseRole', { course: 'c', role: 'coach', to: 'user:coach' }),
      cmd('AddRelation', { resource: 'course:c', relation: 'auditor', to: 'user:auditor' }),
    );
  });
  afterAll(() => server.stop());

  it("is laid over a new release's bundled schema, and builds on its changed permission", async () => {
    expect(await viewers()).toEqual(['user:auditor']);
    await startRelease(1, COACHES_VIEW);
    expect(await viewers()).toEqual(['user:auditor', 'user:coach']);
    expect(await schema()).toMatchObject({ version: 3, extension: EXTENSION, bundledChanged: false });
  });

  it('is not put back over the older bundled schema by a restarted older release', async () => {
    await startRelease(0, BUNDLED);
    expect(await viewers()).toEqual(['user:auditor', 'user:coach']);
    expect((await schema('/apply', { extension: EXTENSION })).error.message).toContain("a later release's");
    expect((await schema()).version).toBe(3);
  });

  it('that no longer fits stays in force as it was, the server says where and why, and a mended one applies', async () => {
    await startRelease(2, BUNDLED.replaceAll('is_coach', 'is_trainer'));
    const problem = 'extension:4:22: error: course has no is_coach';
    expect(server.output.stderr).toContain(problem);
    expect(await schema()).toMatchObject({
      version: 3,
      bundledChanged: true,
      extensionProblems: [expect.stringContaining(problem)],
    });
    expect(await viewers()).toEqual(['user:auditor', 'user:coach']);

    await schema('/apply', { extension: EXTENSION.replace('is_coach', 'is_trainer') });
    expect(await schema()).toMatchObject({ version: 4, bundledChanged: false, extensionProblems: [] });
    expect(await viewers()).toEqual(['user:auditor']);
  });
});

test('a schema that was applied under 1.0.0 keeps serving, with no hand merge and no new grant', async () => {
  const first = readFileSync('test/schema/fixtures/schema-1.0.0.zed', 'utf8');
  const text = adding(
    redefining(first, 'course', 'view', 'OLD + ((is_coach & review) - tenant->deactivated)'),
    'tenant',
    'relation guest: guest\npermission browse = guest',
  );
  const folder = scratchFolder();
  await extract({ file: 'test/formats/v1/data-folder.tar.br', cwd: folder, brotli: true });
  const database = await PgliteDatabase.open(join(folder, 'database'));
  await database.query("INSERT INTO schemas SELECT max(version) + 1, $1, 'applied', max(bundled_hash) FROM schemas", [
    text,
  ]);
  await database.close();

  server = await launch({ env: { HALLPASS_DATA_DIR: folder } });
  try {
    const demo = new TestTenant('demo', server);
    expect(await demo.allowed('user:carlos', 'view', 'course:topology')).toBe(true);
    expect(await demo.allowed('guest:g', 'browse', demo.ref)).toBe(false);
    await demo.as('user:rosa', cmd('CreateGroup', { group: 'new' }));
    await TestTenant.create(server);
    expect(await schema()).toMatchObject({ origin: 'applied', text, bundledChanged: true });
    expect(await server.cli(['verify'])).toMatchObject({ code: 0 });
    expect(server.output.stderr).not.toContain('"level":"error"');
  } finally {
    await server.stop();
  }
});
