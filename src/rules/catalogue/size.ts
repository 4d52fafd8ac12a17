import { exact } from '../decimal';
import type { Bound } from '../schema-data';
import { compareMeasures, MEASURED_TYPES, measureOf, measureOfBound, measureVariant } from './measure';
import type { RuleSpec, RuleSpecs } from './rule-spec';

type Range = { min: number; max: number };

const inRange = (size: number, { min, max }: Range): boolean => size >= min && size <= max;

/** `order('min')` compares the value with the rule's bound of that name. */
const sized = (params: RuleSpec['params'], holds: (order: (bound: string) => number) => boolean): RuleSpec => ({
  params,
  types: MEASURED_TYPES,
  passes(value, rule: Record<string, Bound>, { schema }) {
    const measure = measureOf(schema, value);
    return holds((bound) => compareMeasures(measure, measureOfBound(schema, rule[bound] as Bound)));
  },
  variant: (_, schema) => measureVariant(schema),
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
  MIN: sized({ min: 'size' }, (order) => order('min') >= 0),
  MAX: sized({ max: 'size' }, (order) => order('max') <= 0),
  SIZE: sized({ size: 'size' }, (order) => order('size') === 0),
  BETWEEN: sized({ min: 'size', max: 'size' }, (order) => order('min') >= 0 && order('max') <= 0),
  MULTIPLE_OF: {
    params: { step: 'step' },
    types: ['integer', 'number', 'decimal', 'duration'],
    passes: (value, { step }: { step: Bound }, { schema }) =>
      exact(measureOf(schema, value))
        .mod(exact(measureOfBound(schema, step)))
        .eq(0),
  },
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
    types: ['number', 'decimal'],
    prepare: (rule) => ({ ...rule, max: rule.max ?? rule.min }),
    // Only text has trailing zeros, so a bare number cannot have too few places.
    passes(value: number | string, { min, max }: Range, around) {
      const text = typeof value === 'string' ? value : around.text;
      return text === undefined || /e/i.test(text)
        ? decimalsOf(String(value)) <= max
        : inRange(decimalsOf(text), { min, max });
    },
    variant: ({ min, max }: Range, { type }) => (type === 'decimal' && min === max ? 'exactly' : undefined),
  },
};
