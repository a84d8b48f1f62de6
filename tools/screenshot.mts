// Takes the pictures in docs/images from the demo. Run it with `npm run screenshot`.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import type { Locator } from 'playwright-core';
import { launchChromium } from '../test/support/chromium.mjs';
import { launch, signInLinkOf } from '../test/support/server.mjs';

const WIDTH = 1100;
const DAY = 86_400_000;
const inDays = (days: number): string => new Date((Math.floor(Date.now() / DAY) + days) * DAY).toISOString();

/** The demo has no dates, since they would pass. */
const DATED = [
  {
    type: 'AssignCourseRole',
    course: 'topology',
    role: 'participant',
    to: 'user:ben',
    claim: 'e17',
    startsAt: inDays(-90),
    endsAt: inDays(45),
  },
  {
    type: 'AssignCourseRole',
    course: 'open-day',
    role: 'coach',
    to: 'user:ben',
    claim: 'e18',
    startsAt: inDays(30),
    endsAt: inDays(150),
  },
  { type: 'DeactivateUser', user: 'ben', startsAt: inDays(190) },
];

/** The page from its top to the end of one part. */
async function shoot(name: string, last: Locator): Promise<void> {
  const path = fileURLToPath(new URL(`../docs/images/${name}.png`, import.meta.url));
  const box = await last.boundingBox();
  if (!box) throw new Error(`the console shows nothing for ${name}`);
  await last.page().setViewportSize({ width: WIDTH, height: Math.ceil(box.y + box.height + 18) });
  await last.page().screenshot({ path });
  console.log(`Wrote ${path}`);
}

const browser = await launchChromium();
const server = await launch({ args: ['--demo'] });
try {
  const page = await browser.newPage({ viewport: { width: WIDTH, height: 600 }, locale: 'en-GB', timezoneId: 'UTC' });
  await page.goto(await signInLinkOf(server));
  await page.getByText('Shut gate').waitFor();
  await shoot('console', page.getByRole('article', { name: 'Answer' }));

  const response = await fetch(`${server.url}/v1/commands`, {
    method: 'POST',
    headers: { authorization: `Bearer ${server.key}`, 'content-type': 'application/json' },
    body: JSON.stringify({ tenant: 'demo', source: 'roster:default', commands: DATED }),
  });
  if (!response.ok) throw new Error(await response.text());
  await page.goto(`${server.url}/console/#/object?about=user:ben`);
  await page.getByText('grants in all').waitFor();
  await shoot('console-person', page.getByRole('region', { name: 'Grants' }));
} finally {
  await Promise.all([browser.close(), server.stop()]);
  rmSync(server.dataDir, { recursive: true });
}
