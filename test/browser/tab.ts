import { readFileSync } from 'node:fs';
import axe from 'axe-core';
import type { Browser, BrowserContext, Locator, Page } from 'playwright-core';
import { launchChromium } from '../support/chromium.mjs';
import { sharedServer } from '../support/tenant.js';

/** The console in one browser tab, used as a person would. */
export class Tab {
  page!: Page;
  /** Anything here fails the test: a broken policy, a script error, a dialog, a request to elsewhere. */
  readonly problems: string[] = [];
  /** Chromium reports every failed request as an error. A test that causes some names them here. */
  expectedFailure?: RegExp;
  private context!: BrowserContext;

  async start(browser: Browser): Promise<void> {
    this.expectedFailure = undefined;
    this.context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] });
    this.context.setDefaultTimeout(60_000);
    await this.context.addInitScript(() =>
      addEventListener('securitypolicyviolation', (event) => console.error(`violated: ${event.violatedDirective}`)),
    );
    this.context.on('console', (message) => {
      const expected = /^Failed to load resource/.test(message.text()) && this.expectedFailure?.test(message.text());
      if (['error', 'warning'].includes(message.type()) && !expected) this.problems.push(message.text());
    });
    this.context.on('weberror', (error) => this.problems.push(String(error.error())));
    this.context.on('dialog', (dialog) => {
      this.problems.push(`dialog: ${dialog.message()}`);
      void dialog.dismiss();
    });
    this.context.on('request', (request) => {
      const { origin, search } = new URL(request.url());
      // With no query anywhere, neither a key nor an id can be in a server's access log.
      if (origin !== sharedServer().url || search) this.problems.push(`request: ${request.url()}`);
    });
    this.page = await this.context.newPage();
  }

  async end(): Promise<void> {
    await this.context.close();
    expect(this.problems.splice(0)).toEqual([]);
  }

  /** Follows a sign-in link to a page. `key: ''` arrives signed out. */
  async open(page: string, parameters: Record<string, string> = {}): Promise<void> {
    const query = new URLSearchParams({ tenant: 'demo', key: sharedServer().key, ...parameters });
    await this.page.goto(`${sharedServer().url}/console/#/${page}?${query}`);
  }

  field(name: string): Locator {
    return this.page.getByLabel(name, { exact: true });
  }

  click(role: 'button' | 'link' | 'option', name: string | RegExp): Promise<void> {
    return this.page.getByRole(role, { name, exact: true }).click();
  }

  sees(text: string | RegExp): Promise<void> {
    return this.page.getByText(text).first().waitFor();
  }

  /** The text of each match, on one line, once there is one. */
  async texts(locator: Locator): Promise<string[]> {
    await locator.first().waitFor();
    return (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
  }

  /** The stops of the first path that is drawn. */
  path(): Promise<string[]> {
    return this.texts(this.page.getByRole('article').getByRole('list').first().getByRole('listitem'));
  }

  async exportCsv(): Promise<string> {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.click('button', 'Export CSV')]);
    return readFileSync(await download.path(), 'utf8');
  }

  /** Checks what is on the screen with axe, wide and light and then narrow and dark, and that it fits both. */
  async expectAccessible(): Promise<void> {
    await this.page.evaluate(axe.source);
    for (const [width, colorScheme] of [
      [1280, 'light'],
      [360, 'dark'],
    ] as const) {
      await this.page.setViewportSize({ width, height: 720 });
      await this.page.emulateMedia({ colorScheme });
      const found = await this.page.evaluate(async () => ({
        overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
        violations: (await (globalThis as any).axe.run({ preload: false })).violations.map(
          ({ id, nodes }) => `${id}: ${nodes[0].html}`,
        ),
      }));
      expect({ width, ...found }).toEqual({ width, overflow: 0, violations: [] });
    }
    await this.page.setViewportSize({ width: 1280, height: 720 });
  }
}

/** Gives each test of the file a tab of its own, signed out. */
export function tabPerTest(): Tab {
  const tab = new Tab();
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());
  beforeEach(() => tab.start(browser));
  afterEach(() => tab.end());
  return tab;
}
