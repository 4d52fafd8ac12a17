// Reads the value of a text setting, or of a name with no definition. Such a setting gets what the cell shows.
import { parseNumber } from 'numfmt';
import { exact } from '../../../../rules/decimal';
import { isDateOrTime, type Reading, type SheetNumber, unreadable } from './cell';
import { isPlainNumber, respells, ROUNDED_ID, textRespells } from './respelling';

const AS_TEXT = 'To keep it exact, format the cell as text and type it again';

export const LONG_NUMBER = 1e15;

export const longNumberWarning = ({ value }: SheetNumber): string =>
  `${exact(value).toFixed()} has more digits than the 15 that a spreadsheet keeps, so it has probably been rounded. ${AS_TEXT}`;

export interface Known {
  /** The stored value that the cell would replace. */
  stored: string | null | undefined;
  /** The stored value, or else the inherited value. It shows how the setting's values are usually written. */
  usual: string | null | undefined;
}

export function readShownNumber(cell: SheetNumber, { stored, usual }: Known, declared: boolean): Reading {
  const { shown, format } = cell;
  // No spreadsheet adds zeros by itself, so a cell that is padded to more digits than the stored value is an intended change.
  const padded = declared && format === 'fixed' && shown.length > (stored?.length ?? 0);
  if (stored && !padded && respells(cell, stored)) return { text: stored };
  if (shown === '') return unreadable('The format of its cell hides its value. Give the cell another format');
  return { text: shown, warning: doubtAboutShown(cell, usual, declared) };
}

function doubtAboutShown(cell: SheetNumber, usual: Known['usual'], declared: boolean): string | undefined {
  const { shown, format, value } = cell;
  if (format === 'date')
    return `The sheet holds ${shown} as a date, which a spreadsheet makes of text such as 1/2. ${AS_TEXT}`;
  if (isDateOrTime(cell)) return undefined;
  if (Math.abs(value) >= LONG_NUMBER) return longNumberWarning(cell);
  if (format === 'scientific')
    return `The sheet holds ${shown} as a number, which a spreadsheet makes of text such as 12E3. ${AS_TEXT}`;
  const read = format === 'general' ? undefined : parseNumber(shown)?.value;
  if (read !== undefined && Number(read.toPrecision(15)) !== value)
    return `The cell holds ${exact(value).toFixed()}, and was read as it is shown: ${shown}`;
  // Code that reads such a setting as a number would stop at the comma or the sign.
  if (/[^\d.-]/.test(shown) && (usual ? isPlainNumber(usual) : !declared && format === 'other'))
    return `It was read as the cell shows it, ${shown}, and not as the number ${exact(value).toFixed()}`;
  return format === 'general' ? droppedZerosWarning(shown, usual) : undefined;
}

/** Text in a CSV file is taken as it is written, as someone may have meant it so. */
export function readCsvText(text: string, { stored, usual }: Known): Reading {
  const remedy = 'If that was not meant, edit an XLSX export, whose cells are text';
  if (stored && (textRespells(text, stored) || withLineFeeds(text) === withLineFeeds(stored)))
    return {
      text,
      warning: `${quoted(text)} replaces ${quoted(stored)}, which a spreadsheet has probably changed. ${remedy}`,
    };
  if (ROUNDED_ID.test(text))
    return { text, warning: `${text} looks like a long number that a spreadsheet has rounded. ${remedy}` };
  return { text, warning: droppedZerosWarning(text, usual) };
}

export const withLineFeeds = (text: string): string => text.replaceAll(/\r\n?/g, '\n');

const quoted = (text: string): string => JSON.stringify(text.slice(0, 50));

function droppedZerosWarning(text: string, usual: Known['usual']): string | undefined {
  const shorter = usual && /^0\d+$/.test(usual) && /^[1-9]\d*$/.test(text) && text.length < usual.length;
  return shorter
    ? `${text} is shorter than ${usual}, so a spreadsheet has probably dropped its leading zeros. ${AS_TEXT}`
    : undefined;
}
