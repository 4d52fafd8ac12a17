import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';

/** With its back-reference, it takes about a million steps to accept `COSTLY`. */
const schema = s.text().regex(/^(?:(A+)+\1$|A+!)/);
const COSTLY = `${'A'.repeat(16)}!`;

let host: Host;
beforeAll(async () => {
  host = await startHost({
    settings: [
      defineSetting({ name: 'code', schema: s.text().regex(/^([A-Z0-9]+-?)+$/) }),
      defineSetting({ name: 'costly', schema }),
      defineSetting({ name: 'list', schema: s.array(schema) }),
    ],
    register: (registry) => registry.registerValidator(/^(x+)+$/, () => ({ valid: false })),
  });
});

const forPartners = (name: string, value: string, length: number) =>
  Array.from({ length }, (_, n) => ({ name, value, partnerDomainId: `p${n}` }));

it('judges every value of a large batch under a pattern that backtracks', async () => {
  const client = host.client();
  const { violations } = await refusal(client.apply(forPartners('code', `${'A'.repeat(100)}!`, 2000)));
  expect(violations.map(({ message }) => message)).toEqual(Array(2000).fill('code is not in the expected format'));
  expect((await client.apply(forPartners('code', 'AB-12-'.repeat(20), 2000))).changes).toHaveLength(2000);
});

it('bounds a batch, and a list, as a whole', async () => {
  const client = host.client();
  await client.set('costly', COSTLY);
  await expect(client.apply(forPartners('costly', COSTLY, 2000))).rejects.toThrow('takes too long');
  await expect(client.set('list', JSON.stringify(Array(2000).fill(COSTLY)))).rejects.toThrow('takes too long');
  await client.set('costly', COSTLY, 'p');
});

it('lists in the audit no value that a write of its own was allowed', async () => {
  const client = host.client();
  for (let n = 0; n < 20; n++) await client.set('costly', COSTLY, `p${n}`);
  await expect(client.apply(forPartners('costly', `A${COSTLY}`, 10))).rejects.toThrow('takes too long');
  expect(await host.settings.audit(client.identity)).toEqual([]);
});

it("bounds a validator's pattern on names too", async () => {
  await host.client().create(`${'x'.repeat(200)}!`);
  await expect(host.client().create('x'.repeat(200))).rejects.toThrow('Validation failed');
});
