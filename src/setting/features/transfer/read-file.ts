import { setImmediate } from 'node:timers/promises';
import type { SettingLimits } from '../../model/limits';
import type { Room } from '../../support/claim';
import { decodeText } from './decode-text';
import { badFile, type ParsedFile } from './entry';
import { describeOtherFormat, oldOfficeError, unsupported } from './other-formats';
import { readCsv } from './read-csv';
import { readJson } from './read-json';
import { readXlsx } from './xlsx/read-xlsx';

/** Reads a file in the format that its content shows. The file's name only helps to tell JSON from CSV. */
export async function readFile(
  fileName: string,
  bytes: Buffer,
  limits: SettingLimits,
  room?: Room,
): Promise<ParsedFile> {
  const magic = bytes.toString('hex', 0, 4);
  if (magic === '504b0304') return readXlsx(bytes, limits, room);
  if (magic === 'd0cf11e0') throw oldOfficeError(bytes);
  try {
    return await readText(fileName, bytes, limits);
  } catch (error) {
    const other = await describeOtherFormat(fileName, bytes);
    throw other ? unsupported(other) : error;
  }
}

async function readText(fileName: string, bytes: Buffer, limits: SettingLimits): Promise<ParsedFile> {
  // Decoding a large file from base64 has just kept the event loop busy, so give way first.
  await setImmediate();
  const { text: whole, warning } = decodeText(bytes);
  const text = whole.replace(/^\ufeff+/, '');
  if (text.trim() === '') throw badFile('The file is empty.');
  await setImmediate();
  const json = /\.json$/i.test(fileName) || (!/\.[ct]sv$/i.test(fileName) && /^\s*[[{]/.test(text));
  const file = json
    ? await readJson(text, limits.changesPerWrite, limits.jsonDepth)
    : await readCsv(text, limits.changesPerWrite);
  return warning ? { ...file, warnings: [warning, ...file.warnings] } : file;
}
