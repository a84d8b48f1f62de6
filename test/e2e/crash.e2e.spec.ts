import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../support/eventually.js';
import { launch } from '../support/server.mjs';
import { cmd, TestTenant } from '../support/tenant.js';

const BATCH_SIZE = 8;
const usersOf = (batch: string) => Array.from({ length: BATCH_SIZE }, (_, n) => `${batch}.${n}`);
const commandsOf = (batch: string) =>
  usersOf(batch).flatMap((user) => [
    cmd('RegisterUser', { user }),
    cmd('AssignTenantRole', { user, role: 'course_creator' }),
  ]);

test('after kill -9 during writes, every acknowledged batch is there and none is there in part', async () => {
  let server = await launch();
  try {
    const t = await TestTenant.create(server);
    const acknowledged: string[] = [];
    let token = '';

    for (const [round, pause] of [0, 17].entries()) {
      const write = async (writer: number) => {
        for (let n = 0; ; n++) {
          const batch = `${round}-${writer}-${n}`;
          ({ token } = await t.call('/v1/commands', { commands: commandsOf(batch) }));
          acknowledged.push(batch);
        }
      };
      const writers = Promise.allSettled([0, 1, 2, 3].map(write));
      await eventually(() => expect(acknowledged.length).toBeGreaterThan(12 * (round + 1)));
      await sleep(pause);
      await server.kill();
      await writers;
      server = await server.restart();

      const found = (await t.subjects(t.ref, 'create_studio_course')).map((subject) => subject.slice('user:'.length));
      const batches = [...new Set(found.map((user) => user.split('.')[0]))];
      expect(batches).toEqual(expect.arrayContaining(acknowledged));
      expect(found).toEqual(batches.flatMap(usersOf).sort());
      const check = {
        subject: `user:${found[0]}`,
        permission: 'create_studio_course',
        resource: t.ref,
        atLeast: token,
      };
      expect((await t.call('/v1/check', check)).allowed).toBe(true);
    }
  } finally {
    await server.stop();
  }
});
