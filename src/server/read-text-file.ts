import { readFileSync } from 'node:fs';
import { detectUnicodeEncoding } from '../setting/support/text-encoding';

/** Reads UTF-8, or the UTF-16 that Windows PowerShell writes, without a byte-order mark and with plain line ends. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file);
  try {
    return new TextDecoder(detectUnicodeEncoding(bytes), { fatal: true }).decode(bytes).replaceAll(/\r\n?/g, '\n');
  } catch (cause) {
    throw new Error(`${file} is not in UTF-8. Save it again with that encoding.`, { cause });
  }
}
