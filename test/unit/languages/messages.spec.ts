import { expect, it } from 'vitest';
import de from '../../../src/languages/de.json';
import type { SettingTranslations } from '../../../src/rules/translations';
import { Languages } from '../../../src/setting/config/languages';
import { inLanguage, worded } from '../../../src/setting/model/messages';
import { amended, type Message, violationAt } from '../../../src/setting/model/violation';

const languageOf = (tag: string, texts?: SettingTranslations['texts']) =>
  new Languages({ translations: { [tag]: { texts } } }).askedFor(tag)!;
const violationOf = (message: Message) => violationAt({}, { code: 'ANY', ...message });
const said = (message: Message, texts?: SettingTranslations['texts'], tag = 'de') =>
  inLanguage([violationOf(message)], languageOf(tag, texts))[0]!.message;
const deprecated = (name: string, advice = 'Use rate.') => worded('{name} is deprecated. {advice}', { name, advice });

it.each(['de', 'ko', 'ms'])('words each template in %s as the page words its finished text', (tag) => {
  for (const template of Object.keys(de.texts)) {
    const params = Object.fromEntries(Array.from(template.matchAll(/\{(\w+)\}/g), ([, name], n) => [name, n + 2]));
    const message = worded(template as never, params as never);
    expect(said(message, {}, tag)).toBe(languageOf(tag).finishedText(message.message));
    expect(said(message, {}, tag)).not.toBe(message.message);
  }
});

it("keeps a name whole that holds a template's words, also in a copy of the violation", () => {
  const violation = violationOf(deprecated('a is deprecated. b'));
  const both = inLanguage([violation, amended(violation, { domainId: 'acme' })], languageOf('de'));
  expect(both.map(({ message }) => message)).toEqual(Array(2).fill('a is deprecated. b ist veraltet. Use rate.'));
});

it("matches the built-in keys against a host's text, and not against the module's own", () => {
  const message = 'a is deprecated. b already exists';
  expect(said({ message })).toBe(message);
  expect(said({ message, fromHost: true })).toBe('a ist veraltet. b already exists');
});

it.each([
  ['the template', { '{name} is deprecated. {advice}': 'Alt: {name}. {advice}' }, 'Alt: fee. Use rate.'],
  ['its parameters', { Fee: 'Gebühr', 'Use rate.': 'Satz nutzen.' }, 'Gebühr ist veraltet. Satz nutzen.'],
  ['the whole message', { 'fee is deprecated. Use rate.': 'Alt' }, 'Alt'],
  ['a special case', { '{old} is deprecated. Use {new}.': '{new} statt {old}' }, 'rate statt fee'],
  ['a looser pattern', { '{a} is {b}': '{a} ist {b}' }, 'fee ist veraltet. Use rate.'],
])("ranks a host's key for %s by how specific it is", (_, texts, expected) => {
  expect(said(deprecated('fee'), texts)).toBe(expected);
});

it("takes a host's key for a message that has no translation", () => {
  expect(said(deprecated('fee'), { '{a} is deprecated{b}': '{a} : obsolète{b}' }, 'fr')).toBe(
    'fee : obsolète. Use rate.',
  );
  expect(said({ message: 'At most 5 rows.' }, { 'At most {n} rows.': 'Bis {n} Zeilen.' })).toBe('Bis 5 Zeilen.');
});

it('does not put back what has been taken out of a message', () => {
  expect(said({ ...deprecated('hunter2'), message: '*** is deprecated. Use rate.' })).toBe(
    '*** ist veraltet. Use rate.',
  );
});

it('adds no field to a violation', () => {
  const fields = Reflect.ownKeys(violationOf({ message: 'Wrong' }));
  expect(Reflect.ownKeys(violationOf({ ...deprecated('fee'), fromHost: true }))).toEqual(fields);
});
