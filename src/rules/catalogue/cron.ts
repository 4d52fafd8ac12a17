// Reads schedules as the `cron` package does, which @nestjs/schedule uses. That package is too large for the page, so
// test/unit/rules/cron.spec.ts checks that this reader agrees with the package.

const PRESET = /^@(yearly|monthly|weekly|daily|hourly|minutely|secondly|weekdays|weekends)$/;
const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const WEEKDAYS = 'sun mon tue wed thu fri sat'.split(' ');
const MONTH_LENGTHS = [31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

interface Field {
  low: number;
  high: number;
  /** How many different values the field has. */
  size: number;
  names?: readonly string[];
}

/** The fields in order, from the seconds to the day of the week. Sunday is both 0 and 7. */
const FIELDS: readonly Field[] = [
  { low: 0, high: 59, size: 60 },
  { low: 0, high: 59, size: 60 },
  { low: 0, high: 23, size: 24 },
  { low: 1, high: 31, size: 31 },
  { low: 1, high: 12, size: 12, names: MONTHS },
  { low: 0, high: 7, size: 7, names: WEEKDAYS },
];

/** Each fault and caution, apart from `malformed`, names a variant of the message for `CRON`. */
interface CronVerdict {
  /** Why the package throws on the schedule. */
  fault?: 'malformed' | 'never';
  /** Why the package runs the schedule at other times than it seems to say. */
  caution?: 'step' | 'name';
}

/** Judges a preset such as `@daily`, a crontab line's five fields, or six fields with the seconds first. */
export function judgeCron(given: string): CronVerdict {
  const text = given.toLowerCase();
  if (PRESET.test(text)) return {};
  const written = text.trim().split(/\s+/);
  if (written.length === 5) written.unshift('0');
  if (written.length !== FIELDS.length) return { fault: 'malformed' };

  const verdict: CronVerdict = {};
  const values: number[][] = [];
  for (const [n, field] of FIELDS.entries()) {
    const chosen = new Set<number>();
    for (const item of (written[n] as string).split(',')) {
      const range = parseRange(item, field);
      if (!range) return { fault: 'malformed' };
      for (let value = range.from; value <= range.to; value += range.step)
        chosen.add(field.names === WEEKDAYS ? value % 7 : value);
      if (range.step > field.size) verdict.caution ??= 'step';
      if (hasStrayName(item, field)) verdict.caution = 'name';
    }
    values.push([...chosen]);
  }
  const [days = [], months = [], weekdays = []] = values.slice(3);
  const dayComes = months.some((month) => Math.min(...days) <= (MONTH_LENGTHS[month - 1] as number));
  // A schedule that picks some weekdays runs on those too, whatever its days of the month are.
  return dayComes || weekdays.length < 7 ? verdict : { fault: 'never' };
}

/** Reads one item of a field's list. Like the package, this replaces the name of a month or a weekday with its number, in any field. */
function parseRange(item: string, { low, high }: Field): { from: number; to: number; step: number } | undefined {
  const numeric = item.replace(/^\*/, `${low}-${high}`).replaceAll(/[a-z]{3}/g, nameToNumber);
  const [, first, last, every] = /^(\d+)(?:-(\d+))?(?:\/(\d+))?$/.exec(numeric) ?? [];
  const [from, to, step] = [Number(first), Number(last ?? (every ? high : first)), Number(every ?? 1)];
  return low <= from && from <= to && to <= high && step > 0 ? { from, to, step } : undefined;
}

function nameToNumber(name: string): string {
  if (MONTHS.includes(name)) return String(MONTHS.indexOf(name) + 1);
  return WEEKDAYS.includes(name) ? String(WEEKDAYS.indexOf(name)) : name;
}

/** The package reads `jan1` as November, and `mon` among the months as January. */
function hasStrayName(item: string, { names = [] }: Field): boolean {
  const [range = '', step = ''] = item.split('/');
  return /[a-z]/.test(step) || range.split('-').some((end) => /[a-z]/.test(end) && !names.includes(end));
}
