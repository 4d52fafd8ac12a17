// Reads the value of a setting whose type is not text. Such a setting gets what the cell holds, which may differ from what the cell shows.
import type { SchemaData } from '../../../../rules';
import { exact } from '../../../../rules/decimal';
import { leastPlaces, withPlaces } from '../../../../rules/text';
import {
  ambiguous,
  type Cell,
  formatWallTime,
  isDateOrTime,
  type JsonNumber,
  plainText,
  type Reading,
  type SheetNumber,
  unreadable,
} from './cell';
import { readDurationCell } from './duration-cell';
import { respells } from './respelling';
import { LONG_NUMBER, longNumberWarning } from './text-value';
import { isNumeric, type Locale, readTypedText } from './typed-text';

export function readTypedCell(cell: NonNullable<Cell>, schema: SchemaData, locale: Locale): Reading {
  if (typeof cell === 'object' && cell.kind === 'sheet') return readSheetNumber(cell, schema, locale);
  if (typeof cell === 'object' && cell.kind === 'json' && isNumeric(schema))
    return { text: readJsonNumber(cell, schema) };
  return readTypedText(plainText(cell) as string, schema, locale);
}

function readJsonNumber({ shown }: JsonNumber, schema: SchemaData): string {
  const plain = schema.type !== 'number' && /e[-+]?\d\d?$/i.test(shown) ? exact(shown).toFixed() : shown;
  return schema.type === 'integer' ? plain.replace(/\.0+$/, '') : withPlaces(plain, leastPlaces(schema));
}

/** A sheet holds 19% as 0.19. A setting whose unit is % wants 19. */
export const inPercent = ({ format }: SheetNumber, { unit }: SchemaData): boolean =>
  format === 'percent' && unit === '%';

function readSheetNumber(cell: SheetNumber, schema: SchemaData, locale: Locale): Reading {
  const { type } = schema;
  const { shown, format } = cell;
  const value = inPercent(cell, schema) ? exact(cell.value).times(100).toNumber() : cell.value;
  const asText = (text: string | undefined): Reading => readTypedText(text ?? shown, schema, locale);

  if (isNumeric(schema) || type === 'json') {
    if (isDateOrTime(cell))
      return unreadable(
        `The sheet holds ${shown} as a date or a time, which a spreadsheet makes of text such as 1.5. Format the cell as a number, and type it again`,
      );
    const digits = type === 'number' || type === 'json' ? String(value) : exact(value).toFixed();
    const text = withPlaces(digits, Math.max(leastPlaces(schema), type === 'decimal' ? cell.places : 0));
    const rounded =
      Math.abs(value) >= LONG_NUMBER && (type !== 'number' || exact(value).c.length === 15) && value % 10 === 0;
    const hidden = shown === '' ? `The format of its cell hides its value, ${text}, which was read` : undefined;
    return { text, warning: rounded ? longNumberWarning(cell) : hidden };
  }
  if (type === 'date' || type === 'datetime') {
    if (cell.doubtfulDay) {
      const days = [value + 1, value].map((each) => formatWallTime({ value: each })?.slice(0, 10));
      return ambiguous(`Its cell could mean ${days.join(' or ')}. Format the cell as text, and type it again`);
    }
    return asText(format === 'date' && value >= 1 ? formatWallTime(cell)?.replace('T', ' ') : undefined);
  }
  if (type === 'time') {
    const ofDay = isDateOrTime(cell) && value >= 0 && (value < 1 || format === 'time');
    // 24:00 is shown as 0:00, and is no time of day.
    return ofDay && value !== 1
      ? { text: (formatWallTime(cell) ?? shown).slice(11).replace(/:00$/, '') }
      : { text: format === 'time' ? '24:00' : shown };
  }
  if (type === 'duration' && (format === 'time' || format === 'elapsed')) return readDurationCell(cell);

  // A spreadsheet may have made a number or a date of an option such as 01 or 1/2.
  const options = schema.options?.some((option) => option.value === shown)
    ? []
    : schema.options?.filter((option) => respells(cell, option.value));
  return asText(options?.length === 1 ? options[0]?.value : undefined);
}
