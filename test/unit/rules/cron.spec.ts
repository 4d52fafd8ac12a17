import { CronExpression } from '@nestjs/schedule';
import { CronTime } from 'cron';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { s } from '../../../src/rules';
import { SEEDED, seeded } from '../../support/seeded';

const cases = (numRuns: number) => seeded({ seed: 20_260_301, numRuns });

const schema = s.text().cron();
const said = (text: string) =>
  schema.safeParse(text, { name: 'It' }).issues.map(({ severity, message }) => `${severity} ${message}`);

/** Whether the scheduler behind @nestjs/schedule finds a time for it. */
function runs(text: string): boolean {
  try {
    return new CronTime(text, 'UTC').sendAt().isValid;
  } catch {
    return false;
  }
}

function agrees(text: string): void {
  expect({ text, accepted: schema.safeParse(text).valid }).toEqual({ text, accepted: runs(text) });
}

/** A field whose items are mostly within its bounds. */
function field(low: number, high: number, names: string[] = []): fc.Arbitrary<string> {
  const value = fc.oneof(
    { weight: 40, arbitrary: fc.integer({ min: low, max: high }).map(String) },
    { weight: 10, arbitrary: fc.constantFrom(...names, `0${low}`, `${high}`) },
    {
      weight: 1,
      arbitrary: fc.constantFrom(`${low - 1}`, `${high + 1}`, 'mon', 'DEC', 'jan1', 'monday', '?', 'L', ''),
    },
  );
  const range = fc.tuple(value, value).map((ends) => ends.sort((a, b) => Number(a) - Number(b)).join('-'));
  const span = fc.oneof(fc.constant('*'), value, range);
  const stepped = fc.tuple(span, fc.integer({ min: 0, max: high + 30 })).map((parts) => parts.join('/'));
  return fc.array(fc.oneof(span, span, stepped), { minLength: 1, maxLength: 2 }).map((items) => items.join());
}

const months = field(1, 12, ['jan', 'Feb', 'APR', 'dec']);
const weekdays = field(0, 7, ['sun', 'Mon', 'SAT']);

it('accepts just the schedules that the cron package runs', SEEDED, () => {
  const fields = fc.tuple(field(0, 59), field(0, 59), field(0, 23), field(1, 31), months, weekdays);
  const space = fc.constantFrom(' ', ' ', '  ', '\t', '\xa0');
  const margin = fc.constantFrom('', '', ' ', '\n');
  const schedule = fc
    .tuple(fields, fc.constantFrom(0, 0, 0, 1, 1, 1, 2), space, margin)
    .map(([all, leftOut, between, around]) => around + all.slice(leftOut).join(between) + around);
  const samples = fc.sample(schedule, cases(1000));
  for (const text of samples) agrees(text);
  // The comparison means little unless both answers are common.
  const accepted = samples.filter((text) => schema.safeParse(text).valid).length;
  expect(Math.min(accepted, samples.length - accepted)).toBeGreaterThan(250);
});

it('agrees with the cron package on the days that some months lack', SEEDED, () => {
  const days = fc.constantFrom('29', '30', '31', '30,31', '30-31', '31/2', '29-31/2', '*/30');
  const short = fc.constantFrom('2', 'feb', '4-6/2', '2/12', '2-2', '4,6,9-11/2', 'apr-jun', '4/5', '2/7', '2-4/2');
  const week = fc.oneof(fc.constantFrom('*', '0-6', '1-7', '*/1', '0-5,7', '0-3,4-6', '*/2'), weekdays);
  const schedule = fc.tuple(days, fc.oneof(short, short, months), week).map((fields) => `0 0 ${fields.join(' ')}`);
  fc.assert(fc.property(schedule, agrees), cases(200));
});

it('agrees with the cron package on a schedule with one character changed', SEEDED, () => {
  const change = fc.tuple(
    fc.constantFrom('*/5 0-30/2 1,2 * jan-mar mon', '0 0 * * *', '@daily', '@WEEKDAYS'),
    fc.nat(27),
    fc.constantFrom(...Array.from('*/-, 07a#?@.+\u200b'), ''),
    fc.nat(1),
  );
  const schedule = change.map(([text, at, put, removed]) => text.slice(0, at) + put + text.slice(at + removed));
  fc.assert(fc.property(schedule, agrees), cases(500));
});

it("has nothing to say of Nest's own expressions, or of the package's presets", () => {
  const presets = 'yearly monthly weekly daily hourly minutely secondly weekdays weekends'.split(' ');
  const all = [...Object.values(CronExpression), ...presets.map((name) => `@${name}`), '0 0 31 2 1', '0\t0 * * *'];
  expect(all.filter((text) => !runs(text))).toEqual([]);
  expect(all.filter((text) => said(text).length > 0)).toEqual([]);
});

it.each([
  ['0 0 31 4-6/2 *', 'BLOCKER It would never run'],
  ['0 0 30 2 0-6', 'BLOCKER It would never run'],
  ['@annually', 'BLOCKER It must be a cron schedule'],
  ['0\t0 * *\u200b *', 'a zero-width space (U+200B) at position 8'],
  ['*/90 * * * *', 'WARNING It has a step that is longer than its field'],
  ['0 0 * jan1 *', 'WARNING It has the name of a month or a weekday'],
  ['0 0 * mon *', 'WARNING It has the name of a month or a weekday'],
  ['0 0 * * */tue', 'WARNING It has the name of a month or a weekday'],
])('says of %j: %s', (text, message) => {
  expect(said(text)).toEqual([expect.stringContaining(message)]);
});
