import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';
import { startLaxHost } from '../../support/lax-host';

const limits = s.object({ limit: s.integer().max(10) });
const settings = [
  defineSetting({ name: 'rate', schema: s.number() }),
  defineSetting({ name: 'limits', schema: limits }),
  defineSetting({ name: 'free', schema: s.json() }),
  defineSetting({ name: 'vault', schema: s.object({ pin: s.number() }), secret: true }),
];

let host: Host;
let lenient: Host;
beforeAll(async () => {
  host = await startHost({ settings, options: { encryptionKeys: [{ id: 'a', key: Buffer.alloc(32) }] } });
  lenient = await startLaxHost(host);
});

it.each([
  ['limits', '{"limit":5000,"limit":5}', 'DUPLICATE_KEY', { limit: 5 }],
  ['rate', '1e-400', 'PRECISION', 0],
])('refuses %s = %s, and opens and lists it if it is stored already', async (name, text, code, value) => {
  const client = host.client();
  expect((await refusal(client.set(name, text))).violations).toMatchObject([{ code }]);
  const file = `[{"name":"free","value":1},{"name":"${name}","value":${text}}]`;
  expect((await refusal(client.import('a.json', file))).violations).toMatchObject([{ code, row: 2 }]);

  const earlier = lenient.client();
  await earlier.set(name, text);
  expect(await host.settings.get(name, earlier.identity)).toEqual(value);
  expect(await host.settings.audit(earlier.identity)).toMatchObject([{ name, code, severity: 'BLOCKER' }]);
});

it('keeps the text of a number that loses far places, and warns', async () => {
  const client = host.client();
  const values = { rate: '3.14159265358979323846', free: '{"id":1234567890123456789}' };
  const entries = Object.entries(values).map(([name, value]) => `{"value":${value},"name":"${name}"}`);
  const { violations } = await client.import('a.json', `{"settings":[${entries.join()}]}`);
  expect(violations).toMatchObject([
    { severity: 'WARNING', message: expect.stringContaining('read as 3.141592653589793') },
    { severity: 'WARNING', path: ['id'] },
  ]);
  expect(await client.stored()).toEqual(values);
});

it.each([
  '[{"name":"rate","value":1,"value":2}]',
  '[{"name":"rate","value":1,"Value":2}]',
  '{"settings":[],"settings":[]}',
])('refuses the file %s', async (file) => {
  await expect(host.client().import('a.json', file)).rejects.toThrow('stands twice');
});

it("tells nothing of a secret's keys or digits", async () => {
  const { violations } = await refusal(host.client().set('vault', '{"pin":9007199254740993,"x9x":1,"x9x":2}'));
  expect(violations.map(({ code }) => code)).toEqual(['PRECISION', 'DUPLICATE_KEY', 'UNKNOWN_KEY']);
  expect(JSON.stringify(violations)).not.toMatch(/9007|x9x/);
});
