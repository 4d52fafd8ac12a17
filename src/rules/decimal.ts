import Big from 'big.js';

/** A constructor of our own, so that a host's settings of big.js, such as `strict`, do not reach it. */
const Exact = Big();

/** Far more than any amount needs. Division takes a time that grows with the square of the digits. */
export const MOST_DECIMAL_DIGITS = 100;

/** Digits, perhaps with a minus sign and a point: no exponent and no grouping. */
export function isDecimal(text: unknown): text is string {
  return typeof text === 'string' && /^-?\d+(\.\d+)?$/.test(text);
}

/** A number stands for its shortest text, so that 1.15 is 1.15 and not the double next to it. */
export function exact(value: string | number | Big): Big {
  return new Exact(typeof value === 'number' ? String(value) : value);
}
