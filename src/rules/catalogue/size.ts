import { exact } from '../decimal';
import type { Bound } from '../schema-data';
import { compareMeasures, MEASURED_TYPES, toMeasure, measureBound, measureVariant } from './measure';
import type { RuleSpec, RuleSpecs } from './rule-spec';

type Range = { min: number; max: number };

const inRange = (size: number, { min, max }: Range): boolean => size >= min && size <= max;

/** `order('min')` compares the value with the rule's bound of that name. */
const sized = (params: RuleSpec['params'], holds: (order: (bound: string) => number) => boolean): RuleSpec => ({
  params,
  types: MEASURED_TYPES,
  passes(value, rule: Record<string, Bound>, { schema }) {
    const measure = toMeasure(schema, value);
    return holds((bound) => compareMeasures(measure, measureBound(schema, rule[bound] as Bound)));
  },
  variant: (_, schema) => measureVariant(schema),
});

function countDigits(value: string | number): number {
  const text = typeof value === 'number' ? String(Math.abs(value)) : value;
  return /^\d+$/.test(text) ? text.length : NaN;
}

function countDecimals(text: string): number {
  const [mantissa = '', exponent = '0'] = text.trim().split(/e/i);
  return Math.max(0, (mantissa.split('.')[1]?.length ?? 0) - Number(exponent));
}

export const SIZE: RuleSpecs = {
  MIN: sized({ min: 'size' }, (order) => order('min') >= 0),
  MAX: sized({ max: 'size' }, (order) => order('max') <= 0),
  SIZE: sized({ size: 'size' }, (order) => order('size') === 0),
  BETWEEN: sized({ min: 'size', max: 'size' }, (order) => order('min') >= 0 && order('max') <= 0),
  MULTIPLE_OF: {
    params: { step: 'step' },
    types: ['integer', 'number', 'decimal', 'duration'],
    passes: (value, { step }: { step: Bound }, { schema }) =>
      exact(toMeasure(schema, value))
        .mod(exact(measureBound(schema, step)))
        .eq(0),
  },
  DIGITS: {
    params: { digits: 'count' },
    types: ['text', 'integer'],
    passes: (value, { digits }: { digits: number }) => countDigits(value) === digits,
  },
  DIGITS_BETWEEN: {
    params: { min: 'count', max: 'count' },
    types: ['text', 'integer'],
    passes: (value, range) => inRange(countDigits(value), range),
  },
  DECIMALS: {
    params: { min: 'count', max: 'count' },
    types: ['number', 'decimal'],
    prepare: (rule) => ({ ...rule, max: rule.max ?? rule.min }),
    // A JavaScript number keeps no trailing zeros, so `min` is checked only where the value's text is known and has no exponent.
    passes(value: number | string, { min, max }: Range, around) {
      const text = typeof value === 'string' ? value : around.text;
      return text === undefined || /e/i.test(text)
        ? countDecimals(String(value)) <= max
        : inRange(countDecimals(text), { min, max });
    },
    variant: ({ min, max }: Range, { type }) => (type === 'decimal' && min === max ? 'exactly' : undefined),
  },
};
