import { sharedServer } from '../support/tenant.js';

const get = (path: string, headers = {}) => fetch(sharedServer().url + path, { headers, redirect: 'manual' });

test('/ and /console lead to the page, which needs no key and allows nothing from elsewhere', async () => {
  for (const path of ['/', '/console']) expect((await get(path)).headers.get('location')).toBe('console/');
  const page = await get('/console/');
  expect(await page.text()).toContain('<script type="module" src="console.js">');
  const policy = page.headers.get('content-security-policy');
  expect(policy).toContain("default-src 'none'");
  expect(policy).toContain("frame-ancestors 'none'");
  expect(policy).not.toMatch(/unsafe|\*|https?:|data:/);
});

test('a file is sent again only if it has changed', async () => {
  const { headers } = await get('/console/console.js');
  expect(headers.get('content-type')).toBe('text/javascript; charset=utf-8');
  expect((await get('/console/console.js', { 'if-none-match': headers.get('etag') })).status).toBe(304);
  expect((await get('/console/console.js', { 'if-none-match': '"older"' })).status).toBe(200);
});

test.each(['..%2Fsrc%2Findex.js', 'constructor', 'a/b'])('there is no file %s', async (name) => {
  expect((await get(`/console/${name}`)).status).toBe(404);
});
