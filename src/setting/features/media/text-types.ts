import { parse } from 'csv-parse/sync';
import { decode } from 'iconv-lite';
import type { TextEncoding } from '../../support/text-encoding';

const SAMPLE_BYTES = 64 * 1024;
const PLAIN = 'text/plain';
const XML = ['application/xml', 'text/xml'];

/** The text formats that the library file-type detects. Any other type that it gives for a text is a wrong guess from the first letters. */
const WRITTEN_AS_TEXT = /^(text\/|application\/(rtf|postscript|eps|pgp-encrypted|x-ms-regedit)$)/;

/**
 * The types that a text can count as, its usual one first. A table is plain text unless a setting asks for CSV.
 * @param sniffed - The type that file-type has guessed.
 */
export function typesOfText(
  bytes: Buffer,
  encoding: TextEncoding,
  sniffed: string | undefined,
  fileName: string,
): string[] {
  const text = decode(bytes.subarray(0, SAMPLE_BYTES), encoding === '8-bit' ? 'latin1' : encoding);
  if (/^%PDF-\d/.test(text) && (bytes.includes(' obj') || bytes.includes('%%EOF'))) return ['application/pdf'];
  if (rootElement(text) === 'svg') return ['image/svg+xml', ...XML, PLAIN];
  if (/^<\?xml\s/.test(text)) return [...XML, PLAIN];
  if (sniffed === 'model/stl' ? /\bfacet normal\b/.test(text) : sniffed && WRITTEN_AS_TEXT.test(sniffed))
    return [sniffed as string, PLAIN];

  const whole = bytes.length <= SAMPLE_BYTES;
  const lines = whole ? text : text.slice(0, text.lastIndexOf('\n') + 1);
  // Any text is a table of one column, so such a table counts only if its file name says so.
  const tabbed = /\.tsv$/i.test(fileName) || isTable(lines, '\t');
  const csv = /\.csv$/i.test(fileName) || tabbed || [',', ';', '|'].some((delimiter) => isTable(lines, delimiter));
  const json = /^\s*[[{]/.test(text) && (!whole || isJson(text));
  return [PLAIN, csv && 'text/csv', tabbed && 'text/tab-separated-values', json && 'application/json'].filter(
    (type) => type !== false,
  );
}

/** Returns the name of the first XML element, after any declarations and comments. */
function rootElement(text: string): string | undefined {
  const bare = text.replaceAll(/<!--[^]*?(?:-->|$)/g, '');
  return /^\s*</.test(bare) ? /<(?:[\w-]+:)?([a-z][\w-]*)[\s/>]/i.exec(bare)?.[1] : undefined;
}

/** Whether the first rows all have the same number of cells, and more than one. */
function isTable(text: string, delimiter: string): boolean {
  try {
    const rows = parse(text, { delimiter, relax_quotes: true, skip_empty_lines: true, to: 50 });
    return (rows[0]?.length ?? 0) > 1;
  } catch {
    return false;
  }
}

function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}
