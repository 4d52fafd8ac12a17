import { COUNTED_TYPES, measureBound, measureSize } from '../catalogue/measure';
import type { Bound, RuleData, SchemaData } from '../schema-data';

export interface Range {
  min: number;
  max: number;
}

/** The lengths of text that a rule implies. */
const LENGTHS: Readonly<Record<string, Partial<Range>>> = {
  REQUIRED: { min: 1 },
  EMAIL: { min: 6, max: 254 },
  URL: { min: 8 },
  UUID: { min: 36, max: 36 },
  IPV4: { min: 7, max: 15 },
  MAC_ADDRESS: { min: 14, max: 23 },
};

export const blockingRules = ({ rules }: SchemaData): RuleData[] =>
  rules.filter(({ severity }) => severity !== 'WARNING');

/** The range that the rules allow for a number's value, a text's length or a list's count. It is empty if `min > max`. */
export function allowedRange(schema: SchemaData): Range {
  const { type } = schema;
  const numberOf = (bound: Bound | undefined): number | undefined =>
    bound === undefined ? bound : Number(measureBound(schema, bound));
  const ranges = blockingRules(schema).map((rule): Partial<Range> => {
    const { code, size, digits } = rule as RuleData & Record<string, number>;
    const { min = size ?? digits, max = size ?? digits } = rule as Partial<Range>;
    if (['MIN', 'MAX', 'SIZE', 'BETWEEN'].includes(code)) return { min: numberOf(min), max: numberOf(max) };
    if (rule.literal && /^[GL]TE?$/.test(code))
      return rangeBeyond(code, numberOf(rule.other as string) as number, type);
    if (rule.schemes) return {};
    if (type === 'text' && Object.hasOwn(LENGTHS, code)) return LENGTHS[code] as Partial<Range>;
    if (code === 'STARTS_WITH' || code === 'ENDS_WITH')
      return { min: Math.min(...(rule.values as string[]).map(measureSize)) };
    if (code !== 'DIGITS' && code !== 'DIGITS_BETWEEN') return {};
    if (type === 'text') return { min, max };
    const largest = 10 ** (max as number) - 1;
    const smallest = (min as number) > 1 ? 10 ** ((min as number) - 1) : 0;
    // A minus sign is not a digit, so the least count of digits sets a lower bound only if the value cannot be negative.
    const positive = blockingRules(schema).some(
      (other) => /^(MIN|BETWEEN)$/.test(other.code) && (other.min as number) >= 0,
    );
    return { min: positive ? smallest : -largest, max: largest };
  });
  const min = Math.max(COUNTED_TYPES.includes(type) ? 0 : -Infinity, ...ranges.map((range) => range.min ?? -Infinity));
  const max = Math.min(...ranges.map((range) => range.max ?? Infinity));
  return type === 'integer' ? { min: Math.ceil(min), max: Math.floor(max) } : { min, max };
}

/** For whole numbers, `gt:5` means at least 6. A fraction has no next number, so for fractions the range includes 5 itself. */
function rangeBeyond(code: string, bound: number, type: SchemaData['type']): Partial<Range> {
  const whole = type !== 'number' && type !== 'decimal';
  if (code.startsWith('G')) return { min: code === 'GT' && whole ? Math.floor(bound) + 1 : bound };
  return { max: code === 'LT' && whole ? Math.ceil(bound) - 1 : bound };
}
