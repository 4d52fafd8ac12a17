// What a number in a definitions file means, by the type of its place.
import { exact, isDecimal } from '../rules/decimal';
import { isRecord } from '../rules/objects';
import { precisionLoss } from '../rules/precision';
import { partOf, type SchemaData } from '../rules/schema-data';
import { fromText } from '../rules/text';
import { mapParts, withNumbersAsText, Written, yamlValue } from './written-numbers';

/** Receives a number that is not read as it is written, with advice for its author. */
export type Warn = (number: Written, advice: string) => void;

export const TEXT: SchemaData = { type: 'text', rules: [] };
const NUMBER: SchemaData = { type: 'number', rules: [] };

const IN_QUOTES = 'If it is text, put it in quotes.';

/** Reads a value of the schema, at any depth. Without a schema, the value is a part of free JSON. */
export function readValue(schema: SchemaData | undefined, given: unknown, warn: Warn): unknown {
  const type = schema?.type ?? 'json';
  if (type === 'integer' || type === 'number') return readNumber(given, warn);
  if (given instanceof Written && type === 'decimal') return readDecimal(given, warn);
  if (given instanceof Written) return type === 'json' ? readUntyped(given, warn) : withNumbersAsText(given);
  return mapParts(given, (part, key) =>
    readValue(type === 'multiselect' ? TEXT : schema && partOf(schema, key), part, warn),
  );
}

/** Reads an entry of a rule's list. */
export function readListed(schema: SchemaData, given: unknown, warn: Warn): unknown {
  const { type, options } = schema;
  if (type === 'integer' || type === 'number' || type === 'decimal') return readBound(schema, given, warn);
  if (!(given instanceof Written)) return withNumbersAsText(given);
  if (type === 'text') return given.source;
  // A condition may give a duration in milliseconds.
  if (type === 'duration') return readNumber(given, warn);
  if (!Array.isArray(options)) return readUntyped(given, warn);
  const values: unknown[] = options.map((option: unknown) => (isRecord(option) ? option.value : option));
  // The list [1.50] finds the option "1.5" by its value, if there is no option "1.50".
  const byValue = !values.includes(given.source) && values.includes(String(given.value));
  return byValue ? readUntyped(given, warn, 'Write it as its option is written.') : given.source;
}

/** Reads a rule's limit, such as its `min`. A limit on a duration needs its unit unless it is zero. A limit on a length is a number. */
export function readBound({ type }: SchemaData, given: unknown, warn: Warn): unknown {
  if (type === 'decimal') return given instanceof Written ? readDecimal(given, warn) : withNumbersAsText(given);
  if (type !== 'time' && type !== 'duration') return readNumber(given, warn);
  return yamlValue(given) === 0 ? 0 : withNumbersAsText(given);
}

/** Returns plain digits with the exact value: `+1.50` is `1.50`, and `1e3` is `1000`. */
function readDecimal(number: Written, warn: Warn): unknown {
  const unsigned = number.source.replace(/^\+/, '');
  if (isDecimal(unsigned)) return unsigned;
  if (/^0[xo][\da-f]+$/i.test(unsigned)) return String(BigInt(unsigned));
  if (/^-?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?$/i.test(unsigned)) return exact(unsigned).toFixed();
  return readNumber(number, warn);
}

/** Reads a value that stands for a number. It may be given as text, as it is in quotes or in a rule string. */
export function readNumber(given: unknown, warn: Warn): unknown {
  const number = typeof given === 'string' ? new Written(given.trim(), fromText(NUMBER, given).value as number) : given;
  if (!(number instanceof Written)) return withNumbersAsText(given);
  const { source, value } = number;
  // The refusal of .inf must quote what the file has.
  if (!Number.isFinite(value)) return withNumbersAsText(given);
  const inexact = /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(source)
    ? precisionLoss(source) !== undefined
    : Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER;
  if (inexact) warn(number, 'A number cannot keep all of these digits. The type decimal does.');
  else if (/^[-+]?0\d/.test(source)) warn(number, 'Leave its leading zeros out, or give it the type text.');
  return yamlValue(given);
}

/** Where no type says whether a number or a text is meant, any change of a number's spelling earns a warning. */
export function readUntyped(given: Written, warn: Warn, advice = IN_QUOTES): unknown {
  if (typeof given.value === 'number' && String(given.value) !== given.source) warn(given, advice);
  return given.value;
}

/**
 * Reads the `where` or `ignore` of a rule on a table. PostgreSQL reads a text as the type of its column, so `007` finds the text 007 and the
 * number 7. It would refuse `1.0` and `1e3` for a column of integers, so such numbers are passed as their value and not as their text.
 */
export function readCondition(given: unknown, warn: Warn): unknown {
  if (!(given instanceof Written)) return mapParts(given, (part) => readCondition(part, warn));
  const { source, value } = given;
  const fitsAnyColumn = /^[-+]?\d+$/.test(source) || !Number.isInteger(value) || precisionLoss(source) !== undefined;
  return Number(source) === value && !/^0[xo]/.test(source) && fitsAnyColumn ? source : readUntyped(given, warn);
}
