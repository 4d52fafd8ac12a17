import { expect, it } from 'vitest';
import { s } from '../../../src/rules';

const INVISIBLE = Array.from(
  '\n\r\t\x1b\x7f\x85\xa0\xad\u200b\u200e\u2028\u202e\u2060\u2800\u3164\ufe0f\ufeff\u{e0041}',
);

it.each([
  ['email', 'ada@example.com'],
  ['email', '"a b"@example.com'],
  ['url', 'https://ada@example.com/a?b#c'],
  ['uuid', '12345678-1234-1234-1234-123456789012'],
  ['ip', 'fe80::1%eth0'],
  ['mac_address', '00:00:5e:00:53:01'],
  ['timezone', 'Asia/Seoul'],
  ['alpha', '창고'],
  ['alpha_num', 'a1'],
  ['alpha_dash', 'a-1'],
])('refuses an invisible character anywhere in the %s %s, and says which and where', (rule, text) => {
  const schema = s.rules(rule);
  expect(schema.safeParse(text).valid).toBe(true);
  for (const character of INVISIBLE) {
    const code = character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0');
    for (let at = 0; at <= text.length; at++) {
      expect(schema.safeParse(text.slice(0, at) + character + text.slice(at)).issues).toMatchObject([
        { code: rule.toUpperCase(), message: expect.stringContaining(`(U+${code}) at position ${at + 1}`) },
      ]);
    }
  }
});

it("adds the character to a message of the host's own, and counts as a person does", () => {
  const email = s.text().email({ message: 'Enter an address.' });
  expect(email.safeParse('😀\u200b@example.com').message).toBe(
    'Enter an address. It has a zero-width space (U+200B) at position 2',
  );
  const messages = { EMAIL: 'Keine Adresse', INVISIBLE: '{message} (Stelle {position})' };
  expect(s.text().email().safeParse('a\n', { messages }).message).toBe('Keine Adresse (Stelle 2)');
});

it.each(INVISIBLE)('takes text of only %j for missing, and for present where it is prohibited', (character) => {
  expect(s.text().required().safeParse(` ${character}`).valid).toBe(false);
  expect(s.text().required().safeParse(`a${character}`).valid).toBe(true);
  expect(
    s
      .text()
      .requiredWithout('a')
      .safeParse(character, { other: () => character }).valid,
  ).toBe(false);
  expect(s.text().prohibited().safeParse(character).valid).toBe(character.trim() === '');
});

it('refuses addresses that parsers read differently, or not at all', () => {
  const valid = (text: string) => s.text().url().safeParse(text).valid;
  expect(
    ['https://a.test\\@b.test', 'https://a.test/x\\y', 'http://xn--a.test', 'http://a.1x.0x9'].filter(valid),
  ).toEqual([]);
  expect(valid('https://a.test/?path=c:\\x')).toBe(true);
});

it('accepts every zone that the engine lists, and no abbreviation that IANA lacks', () => {
  const valid = (zone: string) => s.text().timezone().safeParse(zone).valid;
  expect(
    [...Intl.supportedValuesOf('timeZone'), 'EST5EDT', 'GB', 'Japan', 'Etc/GMT+9'].filter((zone) => !valid(zone)),
  ).toEqual([]);
  expect(['AST', 'CST', 'IST', 'JST', 'KST', 'bst', 'CEST', 'Z'].filter(valid)).toEqual([]);
});
