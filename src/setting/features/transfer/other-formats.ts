// Formats that an import does not read. The error names the format, so that the user knows what to do.
import type { SettingError } from '../../model/setting-error';
import { encodingOfText } from '../../support/text-encoding';
import { badFile } from './entry';

export function unsupported(what: string): SettingError {
  return badFile(`This is ${what}, which cannot be imported. Save the settings as XLSX or CSV, and import that file.`);
}

const ARCHIVES: readonly [part: RegExp, what: string][] = [
  [/^xl\/workbook\.bin$/, 'a binary Excel workbook (XLSB)'],
  [/^word\//, 'a Word document (DOCX)'],
  [/^ppt\//, 'a PowerPoint presentation (PPTX)'],
  [/\.iwa$|^index\.zip$/, 'an Apple Numbers or Pages document'],
];

/** Says what kind of file a ZIP archive is. Throws for a workbook that lacks its main part. */
export function describeArchive(bytes: Buffer, parts: readonly string[]): string {
  if (parts.includes('content.xml')) {
    const text = bytes.subarray(0, 200).includes('opendocument.text');
    return text ? 'an OpenDocument text (ODT)' : 'an OpenDocument spreadsheet (ODS)';
  }
  const known = ARCHIVES.find(([pattern]) => parts.some((part) => pattern.test(part)))?.[1];
  if (!known && parts.some((part) => /^(xl\/|_rels\/|\[content_types)/.test(part)))
    throw new Error('It has no workbook.');
  return known ?? 'a ZIP archive';
}

/** Makes the error for a file in the container format of Office before 2007. Later versions use it for files with a password. */
export function oldOfficeError(bytes: Buffer): SettingError {
  const has = (stream: string): boolean => bytes.includes(stream, 0, 'utf16le');
  if (has('EncryptedPackage')) return badFile('This workbook has a password. Save it without one, as XLSX or CSV.');
  return unsupported(has('WordDocument') ? 'a Word document (DOC)' : 'a workbook in the old XLS format');
}

const MARKUP: readonly [start: RegExp, what: string][] = [
  [/^\s*<[^]*opendocument/, 'a flat OpenDocument spreadsheet (FODS)'],
  [/^\s*<[^]*urn:schemas-microsoft-com:office:spreadsheet/, 'an Excel 2003 XML spreadsheet'],
  [/^(\s*<[^]*|\s*|MIME-Version[^]*)<(html|table)\b/i, 'a web page (HTML)'],
  [/^\s*<[?!a-z]/i, 'an XML file'],
  [/^\{\\rtf/, 'a rich text document (RTF)'],
  [/^%PDF-/, 'a PDF document'],
  [/^ID;P/, 'a SYLK spreadsheet'],
  [/^TABLE\r?\n0,1/, 'a DIF spreadsheet'],
];

const BY_ENDING: readonly [name: RegExp, what: string][] = [
  [/\.ya?ml$/i, 'a YAML file'],
  [/\.(env|ini|toml|properties)$/i, 'a configuration file (key=value)'],
  [/\.dbf$/i, 'a dBASE table (DBF)'],
];

/** Says what kind of file an unreadable file is, or returns undefined if that cannot be told. */
export async function describeOtherFormat(fileName: string, bytes: Buffer): Promise<string | undefined> {
  const start = bytes.toString('utf8', 0, 4096).replaceAll(/[\0\ufeff\ufffd]/g, '');
  const named =
    MARKUP.find(([pattern]) => pattern.test(start)) ?? BY_ENDING.find(([pattern]) => pattern.test(fileName));
  if (named) return named[1];
  const { fileTypeFromBuffer } = require('../../support/file-type') as typeof import('../../support/file-type');
  // The first bytes of text can pass for those of another format.
  const found = encodingOfText(bytes) ? undefined : await fileTypeFromBuffer(bytes).catch(() => undefined);
  return found && `a file in the format ${found.ext.toUpperCase()}`;
}
