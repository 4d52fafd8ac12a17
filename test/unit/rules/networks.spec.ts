import { expect, it } from 'vitest';
import { s } from '../../../src/rules';

it("does not word the warning about a range as the host words the rule's refusal", () => {
  const schema = s.text().cidr({ message: 'Enter a range' });
  expect(schema.safeParse('192.0.2.7/24', { messages: { CIDR: 'No range' } })).toMatchObject({
    valid: true,
    issues: [{ code: 'CIDR', severity: 'WARNING', message: expect.stringContaining('first address') }],
  });
  expect(schema.safeParse('192.0.2.7/24', { messages: { 'CIDR.hostBits': 'Own' } }).message).toBe('Own');
});

it('takes one final dot after a host name, in an address too', () => {
  const longest = `${'a'.repeat(63)}.`.repeat(3) + 'a'.repeat(61);
  const accepted = ['example.com.', 'erp.', longest, `${longest}.`];
  const refused = ['.', 'example.com..', '.example.com', '192.0.2.1.', 'a-.', `${longest}a`, `${longest}a.`];
  expect([...accepted, ...refused].filter((text) => s.text().hostname().safeParse(text).valid)).toEqual(accepted);
  const addresses = ['https://example.com./a', 'http://erp.:8080', 'https://example.com../a', 'https://./a'];
  expect(addresses.filter((text) => s.text().url().safeParse(text).valid)).toEqual(addresses.slice(0, 2));
});
