import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import type { SettingCacheOptions } from '../../../src';
import { cleanUp } from '../../support/cleanup';
import { startHost } from '../../support/host';
import { startProxy } from '../../support/proxy';

const POLL_MS = 200;
/** Past the bound on staleness. The time that passes is what these tests are about. */
const PAUSE_MS = POLL_MS + 800;

/** A script in a process of its own, which has read the value "0". */
async function startScript(cache: SettingCacheOptions = {}) {
  const { database, settings } = await startHost({ options: { graphql: false, defaultDomain: 'acme' } });
  await settings.set('limit', '0');
  const proxy = await startProxy(database);
  const child = spawn(process.execPath, ['test/fixtures/host/script.cjs'], {
    env: { ...process.env, DATABASE_URL: proxy.url, CACHE: JSON.stringify({ pollIntervalMs: POLL_MS, ...cache }) },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  cleanUp(() => (child.kill('SIGKILL'), exited));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const answer = async () => (await lines.next()).value;
  expect(await answer()).toBe('0');

  /** The question waits on its input, so it is the first thing that the script does after the pause. */
  async function askAfterPause(question: string, meanwhile: () => unknown) {
    child.kill('SIGSTOP');
    await meanwhile();
    await sleep(PAUSE_MS);
    child.stdin.write(`${question}\n`);
    child.kill('SIGCONT');
    return answer();
  }
  return { child, exited, proxy, answer, askAfterPause, set: (value: string) => settings.set('limit', value) };
}

describe('the first read after a pause', () => {
  it.each([true, false])('has what was written meanwhile (listen: %s)', async (listen) => {
    const { askAfterPause, set } = await startScript({ listen });
    expect(await askAfterPause('get', () => set('1'))).toBe('1');
    expect(await askAfterPause('first', () => set('2'))).toBe('2');
  });

  it('has it when the connections were closed meanwhile', async () => {
    const { askAfterPause, set, proxy } = await startScript();
    expect(await askAfterPause('get', () => (proxy.become('open'), set('1')))).toBe('1');
  });

  it('has it when the pause began in the middle of a poll', async () => {
    const { askAfterPause, set, proxy, child } = await startScript({ listen: false });
    await new Promise<void>((resolve) => {
      proxy.onSend = () => {
        proxy.onSend = undefined;
        child.kill('SIGSTOP');
        resolve();
      };
    });
    expect(await askAfterPause('get', () => sleep(100).then(() => set('1')))).toBe('1');
  });

  it('has it when the database is slow to answer', async () => {
    const { child, proxy, set, answer } = await startScript({ listen: false });
    child.kill('SIGSTOP');
    await set('1');
    await sleep(PAUSE_MS);
    proxy.onSend = (_, link) => setTimeout(link.delay(), 600);
    child.kill('SIGCONT');
    await sleep(300);
    child.stdin.write('get\n');
    expect(await answer()).toBe('1');
  });

  it.each(['refusing', 'silent'] as const)('gives the cached value if the database is %s', async (mode) => {
    const { askAfterPause, proxy } = await startScript();
    expect(await askAfterPause('get', () => proxy.become(mode))).toBe('0');
  });
});

describe('a script that never calls close', () => {
  it('exits by itself, also while others keep writing', async () => {
    const { child, exited, set } = await startScript();
    child.stdin.end();
    for (let n = 1; child.exitCode === null && n < 400; n++) await set(`${n}`).then(() => sleep(50));
    expect(child.exitCode).toBe(0);
    await exited;
  });

  it('stays for as long as it watches', async () => {
    const { child, exited, answer, set } = await startScript();
    child.stdin.end('until 1\n');
    await sleep(2500); // Longer than its pool keeps an idle connection.
    await set('1');
    expect([await answer(), await exited]).toEqual(['1', [0, null]]);
  });
});
