import { EmbeddedConnection } from './embedded/embedded-connection.js';
import { SpiceDb } from './spicedb.js';

test('a read of the newest state goes on past its first page, and stays at that revision', async () => {
  const spicedb = new SpiceDb(await EmbeddedConnection.start());
  try {
    await spicedb.writeSchema('definition user {}\ndefinition course {\n relation owner: user\n}');
    const tuples = ['a', 'b', 'c', 'd', 'e'].map((id) => `course:${id}#owner@user:ada`);
    await spicedb.write(tuples.map((tuple) => ({ tuple, present: true })));
    const read = [];
    for await (const page of spicedb.read({ type: 'course' }, undefined, 2)) {
      read.push(...page.tuples);
      await spicedb.write([{ tuple: tuples[4], present: false }]);
    }
    expect(read).toEqual(tuples);
  } finally {
    await spicedb.close();
  }
});
