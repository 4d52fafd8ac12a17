import { isValidCron } from 'cron-validator';

/** How many values each field has, from the seconds to the day of the week. */
const SPANS = [60, 60, 24, 31, 12, 7];

const MONTHS_OF_30_DAYS = /^(0?[2469]|11|feb|apr|jun|sep|nov)$/i;

/** A crontab line's five fields, or six with the seconds first. */
export function isCron(text: string): boolean {
  if (!isValidCron(text, { seconds: true, alias: true, allowSevenAsSunday: true })) return false;
  const fields = text.trim().split(/\s+/);
  // The library reads `jan1` as 11, and takes a step of 90 minutes, which would run every hour.
  const wellFormed = fields.every(
    (field, n) =>
      !/[a-z]{4}|[a-z]\d|\d[a-z]/i.test(field) &&
      field.split(',').every((item) => Number(item.split('/')[1] ?? 1) <= (SPANS.at(n - fields.length) as number)),
  );
  return wellFormed && !isImpossibleDay(fields.slice(-3, -1));
}

/** Such as the 31st of April. */
function isImpossibleDay([days = '', months = '']: string[]): boolean {
  const earliest = Math.min(...new Set(days.split(',').map((item) => Number.parseInt(item, 10) || 1)));
  const lacksIt = (month: string): boolean =>
    earliest === 31 ? MONTHS_OF_30_DAYS.test(month) : earliest === 30 && /^(0?2|feb)$/i.test(month);
  return months.split(',').every(lacksIt);
}
