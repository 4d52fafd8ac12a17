import { exact, MOST_DECIMAL_DIGITS } from './decimal';

/** Milliseconds in each unit, from the largest. A day is always 24 hours. */
export const UNIT_MS = { w: 604_800_000, d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;

export type DurationUnit = keyof typeof UNIT_MS;

/** Why a value is not a duration. Each fault names a variant of the message for `TYPE`. */
export type DurationFault = 'duration' | 'durationUnit' | 'durationSign' | 'durationMonths' | 'durationRange';

const part = (unit: string, point: string): string => String.raw`(?:(\d+(?:${point}\d+)?)${unit})?`;
const shortParts = Object.keys(UNIT_MS).map((unit) => part(` ?${unit}(?![a-z]) ?`, '[.]'));
const isoParts = (units: string[]): string => units.map((unit) => part(unit, '[.,]')).join('');

/** Many programs write every part of an ISO duration. Years and months have no fixed length, so they are accepted only if they are zero. */
const NO_YEARS_OR_MONTHS = '(?:0+(?:[.,]0+)?Y)?(?:0+(?:[.,]0+)?M)?';

/** In both patterns, the groups capture the amounts in the order of `UNIT_MS`. */
const SHORT = new RegExp(`^(?=\\d)${shortParts.join('')}$`);
const ISO = new RegExp(`^P(?!$)${NO_YEARS_OR_MONTHS}${isoParts(['W', 'D'])}(?:T(?!$)${isoParts(['H', 'M', 'S'])})?$`);

const MONTHS_OR_YEARS =
  /^P[^T]*[1-9][\d.,]*[YM]|^[\d.]+ ?[MY](?![a-zA-Z])|\d ?(mos?|mons?|months?|y|yrs?|years?)(?![a-z])/;

/** Reads text such as `90s`, `1h30m`, `1.5h` or `PT90S`, and returns its milliseconds or its fault. */
export function parseDuration(given: string): number | DurationFault {
  const text = given.trim();
  if (text.length > MOST_DECIMAL_DIGITS) return 'duration';
  const amounts = (SHORT.exec(text) ?? ISO.exec(text))?.slice(1);
  if (!amounts) return diagnose(text);
  const total = Object.values(UNIT_MS).reduce(
    (sum, ms, n) => sum.plus(exact(amounts[n]?.replace(',', '.') ?? 0).times(ms)),
    exact(0),
  );
  return total.eq(total.round()) ? checkedDuration(total.toNumber()) : 'durationRange';
}

function diagnose(text: string): DurationFault {
  if (/^[-+\u2212][\dP]/.test(text)) return 'durationSign';
  if (/^\d+([.,]\d+)?$/.test(text)) return 'durationUnit';
  return MONTHS_OR_YEARS.test(text) ? 'durationMonths' : 'duration';
}

export function checkedDuration(ms: number): number | DurationFault {
  return ms < 0 ? 'durationSign' : Number.isSafeInteger(ms) ? ms + 0 : 'durationRange';
}

/** Writes milliseconds with units: 5,400,000 becomes `1h30m`. Weeks are written as days. */
export function formatDuration(ms: number): string {
  let [text, rest] = ['', ms];
  for (const [unit, size] of Object.entries(UNIT_MS).slice(1)) {
    if (rest >= size) text += `${(rest - (rest % size)) / size}${unit}`;
    rest %= size;
  }
  return text || '0s';
}

/** Turns a valid number of milliseconds into a duration's text. Returns anything else as it is, for the rules to judge. */
export function withUnit(given: unknown): unknown {
  return typeof given === 'number' && checkedDuration(given) === given ? formatDuration(given) : given;
}
