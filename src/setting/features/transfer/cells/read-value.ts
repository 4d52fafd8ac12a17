import type { SchemaData } from '../../../../rules';
import { valueKey } from '../../../../rules/identity';
import { fromText, isJsonType } from '../../../../rules/text';
import { ONE_GROUP } from '../../../../rules/written-number';
import type { ParsedFile } from '../entry';
import { type Cell, isSheetNumber, plainText, type Reading } from './cell';
import { readExponent } from './exponent-text';
import { respells, respellsDay } from './respelling';
import { readCsvText, type Known, readShownNumber, withLineFeeds } from './text-value';
import { isNumeric, type Locale } from './typed-text';
import { inPercent, readTypedCell } from './typed-value';

/** Where a point groups thousands, a spreadsheet makes 1125 of 1.125. */
const GROUPED_BY_POINTS = /^-?[1-9]\d{0,2}(\.\d{3})+$/;

interface ValueContext extends Known {
  /** Undefined for a name with no definition. */
  schema: SchemaData | undefined;
  format: ParsedFile['format'];
  locale: Locale;
}

/** Reads a row's value. If the cell is only a spreadsheet's respelling of the stored text, the stored text is returned. */
export function readValue(cell: Cell, context: ValueContext): Reading {
  const { stored, format } = context;
  const reading = readCell(cell, context);
  if (!stored) return reading;
  const shown = plainText(cell) ?? '';
  if ('problem' in reading) {
    const stays = reading.code === 'AMBIGUOUS' && context.schema && canMean(shown, stored, context.schema);
    return stays
      ? { text: stored, warning: `${shown} has two meanings. One is the stored ${stored}, which stays` }
      : reading;
  }
  const number = isSheetNumber(cell) ? String(cell.value) : format === 'csv' ? shown : undefined;
  if (!GROUPED_BY_POINTS.test(stored) || number !== stored.replaceAll('.', '')) return reading;
  // The new number may also be meant, so the warning says what was done.
  const doubt = `${number} is probably what a spreadsheet has made of ${stored}`;
  return format === 'csv'
    ? { ...reading, warning: `${doubt}, and replaces it` }
    : { text: stored, warning: `${doubt}, which stays. To change it, format the cell as text` };
}

/** Whether one meaning of an ambiguous number or day is the stored value, as after a spreadsheet has saved it in its own format. */
function canMean(written: string, stored: string, schema: SchemaData): boolean {
  if (schema.type === 'date') return respellsDay(written, stored);
  const meanings = [written.replace(',', '.'), written.replace(/[.,]/, '')];
  return (
    isNumeric(schema) && meanings.some((meaning) => respells({ value: Number(meaning), format: 'general' }, stored))
  );
}

function readCell(cell: Cell, context: ValueContext): Reading {
  const { schema, stored, format } = context;
  if (cell === null) return { text: null };
  const shown = plainText(cell) as string;
  if (shown === stored && !isSheetNumber(cell)) return { text: stored };
  if (stored && format === 'xlsx' && isKeptAs(stored, cell)) return { text: stored };
  if (!schema || schema.type === 'text') return readAsText(cell, shown, context);

  const reading = checkFloatInCsv(shown, context) ?? readTypedCell(cell, schema, context.locale);
  const exactly = format === 'json' || (format === 'xlsx' && 'text' in reading && reading.text === cell);
  if (exactly && format === 'xlsx' && isNumeric(schema) && ONE_GROUP.test(shown))
    return {
      text: shown,
      warning: `${shown} was read with a decimal point. If you mean ${shown.replace('.', '')}, write that`,
    };
  return stored && !exactly && isStoredValue(cell, reading, schema, stored, format) ? { text: stored } : reading;
}

/** Checks a float such as `1.23457E+11` for lost digits, though it is valid. Only spreadsheets write a capital E. Programs write a small e. */
function checkFloatInCsv(text: string, { schema, format }: ValueContext): Reading | undefined {
  if (format !== 'csv' || schema?.type !== 'number' || !text.includes('E') || fromText(schema, text).failure)
    return undefined;
  const reading = readExponent(text.trim(), schema.type);
  return reading && 'text' in reading ? { ...reading, text } : reading;
}

function readAsText(cell: Cell, shown: string, context: ValueContext): Reading {
  if (isSheetNumber(cell)) return readShownNumber(cell, context, context.schema !== undefined);
  // A text setting gets TRUE, as the sheet shows it. A name with no definition gets true, as it is most likely a switch of things-factory.
  if (typeof cell === 'boolean' && context.format === 'xlsx' && context.schema) return { text: shown.toUpperCase() };
  return context.format === 'csv' ? readCsvText(shown, context) : { text: shown };
}

/** Whether a workbook would turn the stored text into this cell. A workbook has one kind of line break, and one spelling of a truth value. */
function isKeptAs(stored: string, cell: Cell): boolean {
  if (typeof cell === 'boolean') return stored.toLowerCase() === String(cell);
  return typeof cell === 'string' && /[\r\n]/.test(stored) && asLines(stored) === asLines(cell);
}

const asLines = (text: string): string => withLineFeeds(text).replace(/\n+$/, '');

function isStoredValue(cell: Cell, reading: Reading, schema: SchemaData, stored: string, format: string): boolean {
  const before = fromText(schema, stored);
  if (before.failure) return false;
  const text = 'text' in reading ? reading.text : null;
  // A spreadsheet adds no decimal places by itself, so someone has meant the added zeros.
  if (schema.type === 'decimal' && text !== null && countDecimalPlaces(text) > countDecimalPlaces(stored)) return false;
  const isNumber = typeof before.value === 'number' || schema.type === 'decimal';
  if (
    isSheetNumber(cell) &&
    isNumber &&
    schema.type !== 'duration' &&
    !inPercent(cell, schema) &&
    respells(cell, stored)
  )
    return true;
  if (text === null || isJsonType(schema) || (format === 'csv' && text === cell && !isNumber && schema.type !== 'time'))
    return false;
  const after = fromText(schema, text);
  return !after.failure && valueKey(schema, after.value) === valueKey(schema, before.value);
}

const countDecimalPlaces = (decimal: string): number => decimal.split('.')[1]?.length ?? 0;
