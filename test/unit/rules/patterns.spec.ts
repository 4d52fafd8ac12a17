import fc from 'fast-check';
import { expect, it } from 'vitest';
import { s } from '../../../src/rules';
import { SEEDED, seeded } from '../../support/seeded';

const passes = (regexp: RegExp, text: string) => s.text().regex(regexp).safeParse(text);

const atom = fc.constantFrom(...'a a b b A k ſ 😀 . [ab] [^a] \\w \\W \\s \\1 \\2 \\p{Lu} [\\q{ab|a}b]'.split(' '));
const quantifier = fc.constantFrom('', '', '', '*', '+', '?', '*?', '+?', '??', '{2}', '{0,2}', '{1,3}?', '{2,}');
const { choice } = fc.letrec<{ term: string; choice: string }>((tie) => ({
  term: fc.oneof(
    { maxDepth: 3 },
    { weight: 3, arbitrary: fc.tuple(atom, quantifier).map((parts) => parts.join('')) },
    { weight: 1, arbitrary: fc.constantFrom('^', '$', '\\b', '\\B') },
    {
      weight: 2,
      arbitrary: fc
        .tuple(fc.constantFrom('(', '(', '(?:'), tie('choice'), quantifier)
        .map(([open, inner, after]) => `${open}${inner})${after}`),
    },
    {
      weight: 1,
      arbitrary: fc
        .tuple(fc.constantFrom('(?=', '(?!', '(?<=', '(?<!'), tie('choice'))
        .map(([open, inner]) => `${open}${inner})`),
    },
  ),
  choice: fc
    .array(fc.array(tie('term'), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((all) => all.map((terms) => terms.join('')).join('|')),
}));
const texts = fc.array(
  fc.string({ unit: fc.constantFrom(...Array.from('aaabbA K\n😀')), minLength: 1, maxLength: 6 }),
  { minLength: 10, maxLength: 10 },
);

/** Never matches, and looks dangerous enough to keep any pattern away from the engine's own matcher. */
const DANGEROUS = '|(?!)(?:(?:x+)+){50}';

it("gives the engine's own verdict, whatever the pattern", SEEDED, () => {
  const verdicts = { true: 0, false: 0 };
  fc.assert(
    fc.property(
      choice,
      fc.boolean(),
      fc.constantFrom('', 'i', 'm', 's', 'u', 'iu', 'v', 'gy'),
      texts,
      (inner, anchored, flags, samples) => {
        // V8 also tries the middle of a surrogate pair for an empty match, against the standard. `[^]` cannot stop there.
        const source = anchored ? `^(?:${inner})$` : /[uv]/.test(flags) ? `^[\\s\\S]*?(?:${inner})` : inner;
        // The V8 of Node 20 misreads a repeated negated class under `v`.
        fc.pre(flags !== 'v' || !source.includes('[^a]'));
        let native: RegExp;
        try {
          native = new RegExp(source, flags);
        } catch {
          return fc.pre(false);
        }
        const schema = s.text().regex(new RegExp(source + DANGEROUS, flags));
        for (const text of samples) {
          const expected = text.search(native) !== -1;
          verdicts[`${expected}`]++;
          expect([text, schema.safeParse(text).valid]).toEqual([text, expected]);
        }
      },
    ),
    seeded({ seed: 12, numRuns: 1500 }),
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(1000);
});

// On the engine's own matcher, each of these would run for years.
it.each([
  [/^([A-Z0-9]+-?)+$/, `${'A'.repeat(100_000)}!`],
  [/^(?=([A-Z]+)*$)(?!.*--)/, `${'A'.repeat(200)}!`],
  [/(?<=^(?:A|A)+)!/, `-${'A'.repeat(200)}!`],
  [/^(A{1,30}){1,30}$/, `${'A'.repeat(200)}!`],
  [/^(A|AA)+$/, `${'A'.repeat(200)}!`],
  [/^(?:a|A)+$/i, `${'A'.repeat(200)}!`],
  [/^(?:[가-힣]|[가-나])+$/, `${'가'.repeat(200)}!`],
  [/^(?:ſ|s)+$/iu, `${'s'.repeat(200)}!`],
  [/^(?:A(?:|\B))+$/, `${'A'.repeat(200)}!`],
  [/^.*.*.*.*.*.*=$/, 'A'.repeat(5000)],
  [/(A|A)(A|A)(A?){60}A{60}!/, 'A'.repeat(120)],
])('refuses a value under %s for its format', (regexp, text) => {
  expect(passes(regexp, text).message).toBe('The value is not in the expected format');
});

it('accepts a value that matches only after a choice that would take years', () => {
  expect(passes(/^(?:(A+)+$|A+!)/, `${'A'.repeat(200)}!`).valid).toBe(true);
});

it.each([/^(A+)+\1$/, /^(?:){2000000000}$/])('gives up on %s, and refuses the value', (regexp) => {
  expect(passes(regexp, `${'A'.repeat(200)}!`)).toMatchObject({
    valid: false,
    message: expect.stringContaining('takes too long'),
  });
});

it.each([
  [/^[a-z0-9]+(-[a-z0-9]+)*$/, 'ab-'.repeat(300_000) + 'c'],
  [/^(?=.*\d)(?!.*\s)(?:\w|-){8,}$/, 'a-'.repeat(400_000) + '1'],
  [/^(["']).*\1$/, `"${'a'.repeat(900_000)}"`],
  [/.{1,255}\.pdf$/, `${'a'.repeat(20_000)}.pdf`],
  [/^(?!.*\b(\w+)\b.*\b\1\b)[\w,]+$/, Array.from({ length: 400 }, (_, n) => `SKU${n}`).join()],
  [/\S+$/, 'a '.repeat(400_000) + 'b'],
])('accepts a long value under the ordinary %s', (regexp, text) => {
  expect(passes(regexp, text).issues).toEqual([]);
});
