import { once } from 'node:events';
import type { ExportUserResponse } from '#libs/infra/contract';
import { Api } from '../api.js';
import { listGrants } from '../grants/list.js';
import type { CommonOptions } from '../options.js';

const LISTS = ['facts', 'events', 'deadLetters', 'receipts', 'inboxRevocations'] as const;

async function write(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** One JSON object, with an item on each line. It is written as it comes, since an admin may have caused millions of events. */
export async function exportUser(user: string, { tenant }: CommonOptions): Promise<void> {
  const api = new Api();
  const pages = api.stream<ExportUserResponse>('/v1/people/export', { tenant, user });
  // Nothing is written before the server has found the user.
  let page = await pages.next();
  const { grants, scheduled } = await listGrants(api, { tenant, subject: `user:${user}` });
  await write(JSON.stringify({ tenant, user, time: new Date().toISOString() }).slice(0, -1));
  const lineOf = (item: unknown, index: number): string => `${index > 0 ? ',' : ''}\n  ${JSON.stringify(item)}`;
  for (const [name, items] of Object.entries({ grants, scheduled }))
    await write(`,\n"${name}":[${items.map(lineOf).join('')}]`);
  for (const name of LISTS) {
    await write(`,\n"${name}":[`);
    for (let count = 0; !page.done && page.value[name].length > 0; page = await pages.next())
      await write(page.value[name].map((item) => lineOf(item, count++)).join(''));
    await write(']');
  }
  await write('}\n');
}
