import type { SchemaData } from '../../../../rules';
import { walkJson } from '../../../../rules/json-text';
import { schemaAt } from '../../../../rules/schema-data';
import { fromText, isJsonType } from '../../../../rules/text';
import { ONE_GROUP } from '../../../../rules/written-number';
import type { Reading } from './cell';
import { readDate } from './date-text';
import { readExponent } from './exponent-text';
import { readNumber } from './number-text';
import { readClock, readDuration } from './time-text';
import { readTruth, savedTruth } from './truth-text';

export interface Locale {
  /** The file does not show that its points are decimal points, so `1.250` may be 1250. */
  doubtfulPoint: boolean;
  timezone: string | undefined;
}

export const isNumeric = ({ type }: SchemaData): boolean =>
  type === 'integer' || type === 'number' || type === 'decimal';

/** Reads text as people write this type, and as the page shows it. Unreadable text is returned as it is, for the rules to refuse. */
export function readTypedText(text: string, schema: SchemaData, locale: Locale): Reading {
  const trimmed = text.normalize('NFKC').trim();
  const doubtful = locale.doubtfulPoint && isNumeric(schema) && ONE_GROUP.test(trimmed);
  const amount = schema.type === 'duration' && locale.doubtfulPoint ? /^[\d.]+/.exec(trimmed)?.[0] : undefined;
  if (amount && ONE_GROUP.test(amount)) return readNumber(amount, false) as Reading;
  if (!doubtful && !fromText(schema, text).failure) return { text };
  if (trimmed === '') return { text: text && null };
  const reading = readByType(trimmed, text, schema, locale);
  return typeof reading === 'object' ? reading : { text: reading ?? text };
}

function readByType(trimmed: string, text: string, schema: SchemaData, locale: Locale): Reading | string | undefined {
  const { type, unit } = schema;
  if (isNumeric(schema)) {
    const bare = unit && trimmed.endsWith(unit) ? trimmed.slice(0, -unit.length).trim() : trimmed;
    const asItIs = !locale.doubtfulPoint && !fromText(schema, bare).failure;
    return readExponent(bare, type) ?? (asItIs ? bare : readNumber(bare, type === 'integer'));
  }
  if (type === 'date' || type === 'datetime') return readDate(trimmed, type, locale.timezone);
  if (type === 'boolean') return readTruth(trimmed)?.toString();
  if (type === 'time') return readClock(trimmed);
  if (type === 'duration') return readDuration(trimmed);
  if (type === 'color') return trimmed;
  if (type === 'multiselect') return readOptionList(trimmed, schema);
  const truth = savedTruth(trimmed)?.toString();
  if (type === 'json' && truth) return truth;
  if (isJsonType(schema)) return withQuotedDecimals(text, schema);
  return findOption(trimmed, schema) ?? (truth && findOption(truth, schema));
}

/** Finds an option by its exact value, else by its value in any case, else by its label. Returns undefined unless just one matches. */
function findOption(written: string, { options = [] }: SchemaData): string | undefined {
  const isIt = (text: string | undefined): boolean => text?.normalize('NFKC').toLowerCase() === written.toLowerCase();
  const exactly = options.filter(({ value }) => value === written);
  const found = [exactly, options.filter(({ value }) => isIt(value)), options.filter(({ label }) => isIt(label))].find(
    ({ length }) => length > 0,
  );
  return found?.length === 1 ? found[0]?.value : undefined;
}

/** Reads a list of options such as `dhl, ups`. */
function readOptionList(written: string, schema: SchemaData): string | undefined {
  const whole = findOption(written, schema);
  const chosen =
    whole === undefined ? written.split(/[,;\n]/, 1000).map((item) => findOption(item.trim(), schema)) : [whole];
  return chosen.includes(undefined) ? undefined : JSON.stringify(chosen);
}

/** Puts the decimals inside a JSON value in quotes, as they are stored. A file may leave the quotes out, since its text keeps all digits. */
function withQuotedDecimals(text: string, schema: SchemaData): string | undefined {
  if (fromText(schema, text).failure?.variant !== 'decimalText') return undefined;
  let [quoted, copied] = ['', 0];
  walkJson(text, ({ path, source, end }) => {
    const place = schemaAt(schema, path);
    if (place?.type !== 'decimal' || !/^[-\d]/.test(source)) return;
    quoted += `${text.slice(copied, end - source.length)}"${source}"`;
    copied = end;
  });
  return quoted + text.slice(copied);
}
