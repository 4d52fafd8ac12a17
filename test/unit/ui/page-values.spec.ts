// The page's comparing and rewriting of values, over more cases than a browser could be taken through.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { s } from '../../../src';
import { Language } from '../../../src/rules/language';
import { findDifferences } from '../../../src/ui/values/differences';
import { parseTree, writtenLike } from '../../../src/ui/values/json-tree';
import { withLineBreaksOf } from '../../../src/ui/values/line-breaks';
import { SEEDED, seeded } from '../../support/seeded';

const wording = {
  language: new Language('en', {}),
  t: (text: string, params: any = {}) => text.replaceAll(/\{(\w+)\}/g, (_, key) => params[key]),
};
const runs = () => seeded({ seed: 19, numRuns: 500 });
const { json } = fc.letrec((tie) => ({
  json: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(1, 2, 'a', 'a\nb', '1', '', null, true),
    fc.array(tie('json'), { maxLength: 4 }),
    fc.dictionary(fc.constantFrom('a', 'b', '1'), tie('json')),
  ),
}));
const written = fc.tuple(json, fc.constantFrom(0, 2)).map(([value, indent]) => JSON.stringify(value, null, indent));
const table = s.array(s.object({ code: s.text(), n: s.integer() }));
const row = (code: string, n = 1) => ({ code, n });

it.each([
  [table, [row('a'), row('b'), row('c')], [row('c'), row('a'), row('b')], ['Row 1 (c): Moved from place 3']],
  [
    table,
    [row('a'), row('b')],
    [row('x', 5), row('a', 2), row('b')],
    ['Row 1 (x): undefined > Code: x, N: 5', 'Row 2 (a)/N: 1 > 2'],
  ],
  [table, [row('a', 7)], [row('A', 7)], ['Row 1 (A)/Code: a > A']],
  [s.array(s.text()), ['a', 'b'], ['a', 'b\u200b'], ['Item 2: b > b⟨U+200B⟩']],
  [s.record(s.integer()), { a: 1, b: 2 }, { b: 2, c: 3 }, ['c: undefined > 3', 'a: 1 > undefined']],
  [
    s.json(),
    '{"id":1234567890123456789}',
    '{"id":1234567890123456790}',
    ['id: 1234567890123456789 > 1234567890123456790'],
  ],
  [s.json(), '{"a":1}', '{"a":"1"}', ['a: 1 > "1"']],
  [s.json(), '{"a":1}', '{ "a": 1 }', [': The same value, written differently']],
  [s.text(), 'a\r\nb', 'a\nb', ['Line 1: a⟨U+000D⟩ > a']],
  [s.text(), `${'x'.repeat(700)}1`, `${'x'.repeat(700)}2`, [`: …${'x'.repeat(148)}1 > …${'x'.repeat(148)}2`]],
  [
    s.text(),
    ['one', 'two'].join(' a'.repeat(500) + ' '),
    ['1', '2'].join(' a'.repeat(500) + ' '),
    [': one a a a a a a… > 1 a a a a a a…', ': …a a a a a a two > …a a a a a a 2'],
  ],
  [
    s.datetime(),
    '2026-03-01T00:00:00.100Z',
    '2026-03-01T00:00:00Z',
    [': 2026-03-01T00:00:00.100Z > 2026-03-01T00:00:00Z'],
  ],
])('tells the difference in case %#', (schema, before, after, expected) => {
  const [a, b] = [before, after].map((value) => (typeof value === 'string' ? value : JSON.stringify(value)));
  const found = findDifferences(wording, schema.data, a!, b!);
  expect(found.map((each) => `${each.place.join('/')}: ${each.note ?? `${each.before} > ${each.after}`}`)).toEqual(
    expected,
  );
});

it('shows some difference between any two values that differ', SEEDED, () => {
  const schemas = fc.constantFrom(s.json(), s.text(), table, s.record(s.text()));
  fc.assert(
    fc.property(schemas, written, written, ({ data }, before, after) => {
      fc.pre(before !== after);
      const found = findDifferences(wording, data, before, after);
      expect([found.length > 0, found.filter((each) => !each.note && each.before === each.after)]).toEqual([true, []]);
    }),
    runs(),
  );
});

it('never changes an edited value in writing it like the stored one', SEEDED, () => {
  fc.assert(
    fc.property(written, written, (stored, edited) => {
      expect(parseTree(writtenLike(stored, edited))?.compact).toBe(parseTree(edited)?.compact);
      expect(writtenLike(stored, parseTree(stored)!.compact)).toBe(stored);
    }),
    runs(),
  );
});

it('gives back the line breaks of a text that was not edited, and the lines of one that was', SEEDED, () => {
  const text = fc.array(fc.constantFrom('a', 'b', '\n', '\r\n')).map((parts) => parts.join(''));
  const inTextArea = (given: string) => given.replaceAll('\r', '');
  fc.assert(
    fc.property(text, text, (stored, typed) => {
      expect(withLineBreaksOf(stored, inTextArea(stored))).toBe(stored);
      expect(inTextArea(withLineBreaksOf(stored, inTextArea(typed)))).toBe(inTextArea(typed));
    }),
    runs(),
  );
});
