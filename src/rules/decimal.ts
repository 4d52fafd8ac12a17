import Big from 'big.js';

/** A constructor of our own, so that the options which a host sets on big.js, such as `strict`, do not affect this module. */
const Exact = Big();

/** This is far more than any amount needs. There is a limit because a division's time grows with the square of the number of digits. */
export const MOST_DECIMAL_DIGITS = 100;

/** Whether the text is digits, perhaps with a minus sign and a point. An exponent and grouping are not allowed. */
export function isDecimal(text: unknown): text is string {
  return typeof text === 'string' && /^-?\d+(\.\d+)?$/.test(text);
}

/** Converts for exact arithmetic. A number is read from its shortest text, so that 1.15 is 1.15 and not the nearest double. */
export function exact(value: string | number | Big): Big {
  return new Exact(typeof value === 'number' ? String(value) : value);
}
