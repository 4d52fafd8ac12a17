import { readFileSync } from 'node:fs';

/** Reads UTF-8, or the UTF-16 that Windows PowerShell writes, without a byte-order mark and with plain line ends. */
export function readTextFile(file: string): string {
  const bytes = readFileSync(file);
  const encoding =
    bytes[0] === 0xff || bytes[1] === 0 ? 'utf-16le' : bytes[0] === 0xfe || bytes[0] === 0 ? 'utf-16be' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replaceAll(/\r\n?/g, '\n');
  } catch (cause) {
    throw new Error(`${file} is not in UTF-8. Save it again with that encoding.`, { cause });
  }
}
