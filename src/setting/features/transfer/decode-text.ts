import { decode } from 'iconv-lite';
import { detectUnicodeEncoding } from '../../support/text-encoding';
import { guessCodePage, nonAsciiCharacters } from './code-page';
import { badFile } from './entry';

const SAVE_AS_UTF8 = 'Save it as UTF-8 ("CSV UTF-8" in Excel).';
const SAMPLE_BYTES = 256 * 1024;

/** Decodes a file as Unicode, or else in the code page that its text suggests. A guess that leaves a doubt comes with a warning. */
export function decodeText(bytes: Buffer): { text: string; warning?: string } {
  const form = detectUnicodeEncoding(bytes);
  const unicode = decodeStrictly(bytes, form);
  if (unicode !== undefined && !unicode.includes('\0')) return { text: unicode };
  if (form !== 'utf-8' || unicode !== undefined || bytes.includes(0))
    throw badFile(`The file is damaged, or is not text. ${SAVE_AS_UTF8}`);

  // Words in ASCII tell nothing of the code page.
  const words = bytes
    .subarray(0, SAMPLE_BYTES)
    .toString('latin1')
    .split(/[\0-\x2f;]/)
    .filter((word) => /[\x80-\xff]/.test(word));
  const sample = Buffer.from(words.slice(0, bytes.length > SAMPLE_BYTES ? -1 : undefined).join(' '), 'latin1');
  if (isMostlyUtf8(sample) || bytes.subarray(0, 3).equals(Buffer.from('\ufeff'))) {
    throw badFile(`The file mixes UTF-8 with another encoding. ${SAVE_AS_UTF8}`);
  }
  const { encodings, plain } = guessCodePage(sample);
  for (const encoding of encodings) {
    const text = decode(bytes, encoding);
    if (text.includes('\ufffd')) continue;
    const example = decode(sample, encoding).split(' ', 3).join(' ').slice(0, 40);
    const warning = `The file is not in UTF-8, and was read as ${encoding}, as in "${example}". If that is wrong: ${SAVE_AS_UTF8}`;
    return { text, warning: plain ? undefined : warning };
  }
  throw badFile(`The encoding of the file cannot be told. ${SAVE_AS_UTF8}`);
}

function decodeStrictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

function isMostlyUtf8(sample: Buffer): boolean {
  const characters = nonAsciiCharacters(sample.toString());
  return characters.filter((character) => character === '\ufffd').length * 3 < characters.length;
}
