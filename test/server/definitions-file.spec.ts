import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { command, JWT_SECRET, serve, temporaryFolder } from '../support/command';
import { createDatabase } from '../support/database';
import { examplesOf } from '../support/docs';

async function placeWith(file: string, content: string | Buffer) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, file), content);
  return {
    cwd,
    env: { DATABASE_URL: await createDatabase(), SETTINGS_JWT_SECRET: JWT_SECRET, SETTINGS_DEFINITIONS: file },
  };
}

it("serves the manual's YAML, saved on Windows, in the place of the examples", async () => {
  const yaml = examplesOf('yaml').find(({ code }) => code.startsWith('settings:'))!.code;
  const client = await (await serve(await placeWith('s.yaml', `\ufeff${yaml.replaceAll('\n', '\r\n')}`))).signIn();
  expect(await client.effective('label-size')).toMatchObject({ value: 'A6', source: 'DEFAULT' });
  expect(await client.effective('support-email')).toBeUndefined();
  await expect(client.set('wave-max-orders', '0')).rejects.toThrow('wave-min-orders cannot be above wave-max-orders');
  await expect(client.set('printers', '[{"host":"x"}]')).rejects.toThrow('IP address');
  expect((await client.set('batch-picking-limit', '501')).violations[0].message).toBe(
    'Batches over 500 slow picking down',
  );
});

it('serves JSON', async () => {
  const json = JSON.stringify(
    {
      undeclared: 'reject',
      translations: { de: { texts: { 창고: 'Lager' } } },
      settings: [{ name: '창고', rules: 'int|max:3', default: '2' }],
    },
    null,
    '\t',
  );
  const client = await (await serve(await placeWith('s.json', json))).signIn();
  expect((await client.effective('창고')).typedValue).toBe(2);
  await expect(client.set('other', '1')).rejects.toThrow('not a setting');
  client.headers['accept-language'] = 'de';
  await expect(client.set('창고', '4')).rejects.toThrow('Lager darf höchstens 3 sein');
});

it('keeps the digits of a decimal, and reads the other types as people write them', async () => {
  const yaml = `settings:
  - { name: price, type: decimal, default: 19.90, rules: [{ code: MAX, max: 9007199254740993.10 }] }
  - { name: rates, type: record, items: decimal, default: { north: 1.50, __proto__: 2.00, 01000: 3 } }
  - &time { name: cut-off, type: time, default: 17:30 }
  - { <<: *time, name: closing }
  - { name: fee, properties: { rate: { type: decimal, rules: [{ code: MIN, min: 0.0000001 }] }, n: { type: integer, rules: [{ code: MAX, max: 0xFF }] } } }
  - { name: retry, properties: { wait: duration }, default: { wait: 90s } }
  - { name: days, type: multiselect, options: [mon, tue], default: [tue] }`;
  const client = await (await serve(await placeWith('s.yaml', yaml))).signIn();
  const values = await client.ask('{ effectiveSettings { name value } }');
  expect(Object.fromEntries(values.map(({ name, value }: any) => [name, value]))).toEqual({
    price: '19.90',
    rates: '{"north":"1.50","__proto__":"2.00","01000":"3"}',
    'cut-off': '17:30',
    closing: '17:30',
    fee: null,
    retry: '{"wait":"1m30s"}',
    days: '["tue"]',
  });
  await client.set('price', '9007199254740993.1');
  await expect(client.set('price', '9007199254740993.11')).rejects.toThrow('at most 9007199254740993.10');
});

it.each([
  ['settings: [{ name: a, items: duration, default: [30] }]', /"a" in s\.yaml: .*needs a unit/],
  ['settings:\n  - name: a\n    type: color\n    default: #1a2b3c', /"a" in s\.yaml: .*put a color in quotes/],
  ['settings: [{ name: a, rules: requird }]', /"a" in s\.yaml: Unknown rule "requird"/],
  ['settings: [{ name: a, type: integer, default: 9, rules: "max:5" }]', /"a" in s\.yaml: .*at most 5/],
  ['settings: [{ name: a }, { name: a }]', /"a" is defined twice in s\.yaml/],
  ['settings: [{ name: a, typ: integer }]', /"a" in s\.yaml: Unknown key "typ"/],
  ['settings:\n  - name: a\n   type: text', /s\.yaml: .*line 3/],
  [Buffer.from('settings: [{ name: caf\xe9 }]', 'latin1'), /s\.yaml is not in UTF-8/],
])('stops on a mistake with the file, the setting and the cause (%#)', async (content, message) => {
  const { status, stderr } = await command(['serve'], await placeWith('s.yaml', content));
  expect([status, stderr.trim().split('\n')]).toEqual([2, [expect.stringMatching(message)]]);
});
