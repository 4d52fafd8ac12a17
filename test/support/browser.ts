import { existsSync } from 'node:fs';
import { join } from 'node:path';
import axe from 'axe-core';
import { type Browser, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterEach, beforeAll, expect } from 'vitest';
import { cleanUp } from './cleanup';
import type { Client } from './client';

const WIDE = { width: 1200, height: 800 };
const NARROW = { width: 375, height: 740 };

/** Starts Chromium for a file of tests, and fails any test during which a page logged an error. */
export function useBrowser() {
  let browser: Browser;
  const errors: string[] = [];
  beforeAll(async () => {
    const executablePath = process.env.CHROMIUM ?? ['/usr/bin/chromium'].find((path) => existsSync(path));
    browser = await chromium.launch({ executablePath, channel: executablePath ? undefined : 'chrome' });
    cleanUp(() => browser.close());
  });
  afterEach(() => {
    const logged = errors.splice(0);
    if (logged.length > 0) throw new Error(`The console has errors:\n${logged.join('\n')}`);
  });

  /** `expected` matches the errors that the test causes on purpose. */
  return async function open(
    client: Pick<Client, 'url' | 'headers'>,
    address = '/settings',
    expected?: RegExp,
    visitor: BrowserContextOptions = {},
  ) {
    const context = await browser.newContext({
      viewport: WIDE,
      extraHTTPHeaders: client.headers,
      timezoneId: 'Asia/Seoul',
      locale: 'en-GB',
      ...visitor,
    });
    cleanUp(() => context.close());
    const page = await context.newPage();
    page.setDefaultTimeout(15_000);
    page.on('pageerror', (error) => errors.push(String(error.stack)));
    page.on('console', (line) => line.type() === 'error' && !expected?.test(line.text()) && errors.push(line.text()));
    await page.goto(client.url + address);
    return page;
  };
}

export const rowOf = (page: Page, name: string) => page.locator(`.setting[data-name=${JSON.stringify(name)}]`);
export const button = (within: Pick<Page, 'getByRole'>, name: string | RegExp) =>
  within.getByRole('button', { name, exact: true });

/** Waits for the text to be there. */
export const shows = (part: { innerText(): Promise<string> }, text: string) =>
  expect.poll(() => part.innerText()).toContain(text);

export async function save(page: Page, review = 'Review and save', confirm = 'Save') {
  await button(page, review).click();
  await button(page, confirm).click();
  await page.locator('.save-bar').waitFor({ state: 'detached' });
}

/** Checks the state for accessibility and overflow, wide and light, then narrow and dark. With SCREENSHOTS, keeps pictures. */
export async function inspect(page: Page, state: string) {
  await page.evaluate(axe.source);
  for (const [size, viewport, colorScheme] of [
    ['narrow', NARROW, 'dark'],
    ['wide', WIDE, 'light'],
  ] as const) {
    await page.setViewportSize(viewport);
    await page.emulateMedia({ colorScheme, reducedMotion: 'reduce' });
    const { violations } = await page.evaluate<axe.AxeResults>('axe.run({ preload: false })');
    expect(violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${size} ${id}: ${html}`))).toEqual([]);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBeLessThanOrEqual(viewport.width);
    if (process.env.SCREENSHOTS)
      await page.screenshot({ path: join(process.env.SCREENSHOTS, `${state}-${size}.png`), caret: 'initial' });
  }
}
