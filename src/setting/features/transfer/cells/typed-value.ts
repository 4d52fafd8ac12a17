// The value of a setting whose type is not text: what the cell holds.
import type { SchemaData } from '../../../../rules';
import { exact } from '../../../../rules/decimal';
import { leastPlaces, withPlaces } from '../../../../rules/text';
import {
  ambiguous,
  type Cell,
  isDateOrTime,
  type JsonNumber,
  plainText,
  type Reading,
  type SheetNumber,
  wallTimeOf,
} from './cell';
import { readDurationCell } from './duration-cell';
import { respells } from './respelling';
import { LONG_NUMBER, longNumber } from './text-value';
import { isNumeric, type Locale, readTypedText } from './typed-text';

export function typedValue(cell: NonNullable<Cell>, schema: SchemaData, locale: Locale): Reading {
  if (typeof cell === 'object' && cell.kind === 'sheet') return ofSheet(cell, schema, locale);
  if (typeof cell === 'object' && cell.kind === 'json' && isNumeric(schema)) return { text: ofJson(cell, schema) };
  return readTypedText(plainText(cell) as string, schema, locale);
}

function ofJson({ shown }: JsonNumber, schema: SchemaData): string {
  const plain = schema.type !== 'number' && /e[-+]?\d\d?$/i.test(shown) ? exact(shown).toFixed() : shown;
  return schema.type === 'integer' ? plain.replace(/\.0+$/, '') : withPlaces(plain, leastPlaces(schema));
}

/** A sheet holds 19% as 0.19. A setting whose unit is % wants 19. */
export const inPercent = ({ format }: SheetNumber, { unit }: SchemaData): boolean =>
  format === 'percent' && unit === '%';

function ofSheet(cell: SheetNumber, schema: SchemaData, locale: Locale): Reading {
  const { type } = schema;
  const { shown, format } = cell;
  const value = inPercent(cell, schema) ? exact(cell.value).times(100).toNumber() : cell.value;
  const asText = (text: string | undefined): Reading => readTypedText(text ?? shown, schema, locale);

  if (isNumeric(schema) || type === 'json') {
    if (isDateOrTime(cell))
      return {
        code: 'FILE',
        problem: `The sheet holds ${shown} as a date or a time, which a spreadsheet makes of text such as 1.5. Format the cell as a number, and type it again`,
      };
    const digits = type === 'number' || type === 'json' ? String(value) : exact(value).toFixed();
    const text = withPlaces(digits, Math.max(leastPlaces(schema), type === 'decimal' ? cell.places : 0));
    const rounded =
      Math.abs(value) >= LONG_NUMBER && (type !== 'number' || exact(value).c.length === 15) && value % 10 === 0;
    const hidden = shown === '' ? `The format of its cell hides its value, ${text}, which was read` : undefined;
    return { text, warning: rounded ? longNumber(cell) : hidden };
  }
  if (type === 'date' || type === 'datetime') {
    if (cell.doubtfulDay) {
      const days = [value + 1, value].map((each) => wallTimeOf({ value: each })?.slice(0, 10));
      return ambiguous(`Its cell could mean ${days.join(' or ')}. Format the cell as text, and type it again`);
    }
    return asText(format === 'date' && value >= 1 ? wallTimeOf(cell)?.replace('T', ' ') : undefined);
  }
  if (type === 'time') {
    const ofDay = isDateOrTime(cell) && value >= 0 && (value < 1 || format === 'time');
    // 24:00 is shown as 0:00, and is no time of day.
    return ofDay && value !== 1
      ? { text: (wallTimeOf(cell) ?? shown).slice(11).replace(/:00$/, '') }
      : { text: format === 'time' ? '24:00' : shown };
  }
  if (type === 'duration' && (format === 'time' || format === 'elapsed')) return readDurationCell(cell);

  // The option 01 or 1/2 has become a number or a date.
  const options = schema.options?.some((option) => option.value === shown)
    ? []
    : schema.options?.filter((option) => respells(cell, option.value));
  return asText(options?.length === 1 ? options[0]?.value : undefined);
}
