import { readFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { describe, expect, it } from 'vitest';
import { s } from '../../../src/rules';
import { CATALOGUE } from '../../../src/rules/catalogue';
import { type Row, RULES, type Sample, TODAY, TYPES } from './rule-table';

const split = (sample: Sample) => (Array.isArray(sample) ? sample : ([sample, {}] as const));
const codeOf = (rules: string) => s.rules(rules).data.rules.at(-1)?.code ?? 'TYPE';

describe.each([...TYPES, ...Object.values(RULES).flat()])('%s', (rules, _, accepted, refused) => {
  const codes = (sample: Sample) => {
    const [text, others] = split(sample);
    const context = { now: new Date(`${TODAY}T12:00:00Z`), other: (name: string) => (others as any)[name] };
    return s
      .rules(rules)
      .safeParseText(text, context)
      .issues.map(({ code }) => code);
  };

  it('accepts and refuses what the reference says', () => {
    expect(accepted.map(codes)).toEqual(accepted.map(() => []));
    expect(refused.map(codes)).toEqual(refused.map(() => [codeOf(rules)]));
  });
});

it('has a row for every rule that needs no object, database or file', () => {
  const shown = Object.values(RULES).flatMap((rows) => rows.map(([rules]) => codeOf(rules)));
  expect([...CATALOGUE.keys()].filter((code) => !shown.includes(code) && !CATALOGUE.get(code)!.actual)).toEqual([
    'CONFIRMED',
    'EXISTS',
    'UNIQUE',
  ]);
});

it('is the source of the reference page (write it with npx vitest run catalogue -u)', async () => {
  const code = (text: string) => `\`${text.replaceAll('|', '\\|')}\``;
  const sample = (given: Sample) => {
    const [text, others] = split(given);
    const beside = Object.entries(others).map(([name, value]) => `${name} = ${String(value)}`);
    const shown = text === null ? 'null' : code(text.trim() === text && text ? text : `"${text}"`);
    return shown + (beside.length > 0 ? ` (${beside.join(', ')})` : '');
  };
  const table = (rows: Row[]) =>
    [
      '| Written | Meaning | Accepts | Refuses |\n|-|-|-|-|',
      ...rows.map(([rules, meaning, ...samples]) =>
        ['', code(rules), meaning, ...samples.map((list) => list.map(sample).join(', ')), ''].join('|'),
      ),
    ].join('\n');
  const parts: Record<string, string> = {
    types: table(TYPES),
    rules: Object.entries(RULES)
      .map(([kind, rows]) => `### ${kind}\n\n${table(rows)}`)
      .join('\n\n'),
  };
  const page = readFileSync('docs/rules.md', 'utf8').replaceAll(
    /(<!-- (\w+) from the tests -->).*?(<!-- end -->)/gs,
    (_, start, part, end) => `${start}\n\n${parts[part]}\n\n${end}`,
  );
  const options = { ...(await resolveConfig('docs/rules.md')), parser: 'markdown' };
  await expect(await format(page, options)).toMatchFileSnapshot('../../../docs/rules.md');
});
