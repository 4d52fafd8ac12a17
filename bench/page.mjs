import { existsSync } from 'node:fs';
import { startOurs } from './contenders.mjs';
import { check, median, nameOf, project, quantile, range } from './support.mjs';

const COUNT = 2000;
const FRAME_MS = 1000 / 60;

/** From the navigation until the first field has been painted, with an empty cache. */
const LOAD = `new Promise((resolve) => {
  const look = () => document.querySelector('setting-editor')?.shadowRoot?.querySelector('.setting input')
    ? requestAnimationFrame(() => setTimeout(() => resolve(performance.now())))
    : requestAnimationFrame(look);
  look();
})`;

/** Each from the input event until the page has been drawn again and laid out. */
const keystrokes = (selector, texts) => `(async () => {
  const editor = document.querySelector('setting-editor');
  const input = editor.shadowRoot.querySelector(${JSON.stringify(selector)});
  const times = [];
  input.focus();
  for (const text of ${JSON.stringify(texts)}) {
    await new Promise((resolve) => setTimeout(resolve, 50));
    const start = performance.now();
    input.value = text;
    input.dispatchEvent(new Event('input', { bubbles: true }));
    await editor.updateComplete;
    editor.getBoundingClientRect();
    times.push(performance.now() - start);
  }
  return times;
})()`;

export async function page({ createDatabase, folder, report }) {
  const { url, headers } = await startOurs(await createDatabase(), folder, COUNT);
  const address = new URL(`/settings#token=${headers.authorization.slice('Bearer '.length)}`, url).href;
  const executablePath = process.env.CHROMIUM ?? ['/usr/bin/chromium'].find((path) => existsSync(path));
  const browser = await project('playwright-core').chromium.launch({
    executablePath,
    channel: executablePath ? undefined : 'chrome',
  });
  try {
    const loads = [];
    let tab;
    for (const _ of range(8)) {
      await tab?.close();
      tab = await browser.newPage({ locale: 'de-DE' });
      await tab.goto(address, { waitUntil: 'commit' });
      loads.push(await tab.evaluate(LOAD));
    }
    check((await tab.locator('.heading .hint').innerText()) === '2.000 Einstellungen', 'the page lacks settings');
    report('The page with 2,000 settings, in German', median(loads.slice(1)), ' ms', 'The target', 1000, { atMost: 1 });

    const inField = await tab.evaluate(
      keystrokes(
        '.setting input',
        range(100).map((n) => String(n + 2)),
      ),
    );
    check(await tab.locator('.save-bar').isVisible(), 'the page has no edit');
    report('A keystroke in a field there, p95', quantile(inField, 0.95), ' ms', 'A frame', FRAME_MS, { atMost: 1 });

    const typed = range(12).flatMap((n) => range(10).map((length) => nameOf(1000 + 77 * n).slice(0, length + 1)));
    const inSearch = await tab.evaluate(keystrokes('.search input', typed));
    check((await tab.locator('.setting').count()) === 1, 'the search has not found the setting');
    report('A keystroke in its search, p95', quantile(inSearch, 0.95), ' ms', 'A frame', FRAME_MS, { atMost: 1 });
  } finally {
    await browser.close();
  }
}
