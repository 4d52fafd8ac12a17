import type { RuleSpec, RuleSpecs } from './rule-spec';

type Range = { min: number; max: number };

/** A number's value, a text's characters, a list's count. */
export function sizeOf(value: unknown): number {
  if (typeof value === 'string') return value.length - (value.match(/[\u{10000}-\u{10FFFF}]/gu)?.length ?? 0);
  return Array.isArray(value) ? value.length : typeof value === 'number' ? value : NaN;
}

const inRange = (size: number, { min, max }: Range): boolean => size >= min && size <= max;

const sized = (params: RuleSpec['params'], passes: (size: number, rule: never) => boolean): RuleSpec => ({
  params,
  types: ['text', 'integer', 'number', 'array'],
  passes: (value, rule) => passes(sizeOf(value), rule),
  variant: (value) => (typeof value === 'string' ? 'text' : Array.isArray(value) ? 'list' : undefined),
});

function digitsOf(value: string | number): number {
  const text = typeof value === 'number' ? String(Math.abs(value)) : value;
  return /^\d+$/.test(text) ? text.length : NaN;
}

function decimalsOf(text: string): number {
  const [mantissa = '', exponent = '0'] = text.trim().split(/e/i);
  return Math.max(0, (mantissa.split('.')[1]?.length ?? 0) - Number(exponent));
}

export const SIZE: RuleSpecs = {
  MIN: sized({ min: 'size' }, (size, { min }: Range) => size >= min),
  MAX: sized({ max: 'size' }, (size, { max }: Range) => size <= max),
  SIZE: sized({ size: 'size' }, (size, rule: { size: number }) => size === rule.size),
  BETWEEN: sized({ min: 'size', max: 'size' }, inRange),
  DIGITS: {
    params: { digits: 'count' },
    types: ['text', 'integer'],
    passes: (value, { digits }: { digits: number }) => digitsOf(value) === digits,
  },
  DIGITS_BETWEEN: {
    params: { min: 'count', max: 'count' },
    types: ['text', 'integer'],
    passes: (value, range) => inRange(digitsOf(value), range),
  },
  DECIMALS: {
    params: { min: 'count', max: 'count' },
    types: ['number'],
    prepare: (rule) => ({ ...rule, max: rule.max ?? rule.min }),
    // Only text has trailing zeros, so a bare number cannot have too few places.
    passes: (value: number, { min, max }: Range, { text }) =>
      text === undefined || /e/i.test(text)
        ? decimalsOf(String(value)) <= max
        : inRange(decimalsOf(text), { min, max }),
  },
};
