// Takes docs/images/console.png from the demo. Run it with `npm run screenshot`.
import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { launchChromium } from '../test/support/chromium.mjs';
import { launch, signInLinkOf } from '../test/support/server.mjs';

const path = fileURLToPath(new URL('../docs/images/console.png', import.meta.url));
const browser = await launchChromium();
const server = await launch({ args: ['--demo'] });
try {
  const page = await browser.newPage({ viewport: { width: 1100, height: 600 }, locale: 'en-GB', timezoneId: 'UTC' });
  await page.goto(await signInLinkOf(server));
  await page.getByText('Shut gate').waitFor();
  const answer = await page.getByRole('article', { name: 'Answer' }).boundingBox();
  if (!answer) throw new Error('the console shows no answer');
  await page.setViewportSize({ width: 1100, height: Math.ceil(answer.y + answer.height + 24) });
  await page.screenshot({ path });
  console.log(`Wrote ${path}`);
} finally {
  await Promise.all([browser.close(), server.stop()]);
  rmSync(server.dataDir, { recursive: true });
}
