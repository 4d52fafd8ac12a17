import { analyse } from 'chardet';
import { decode, encode, encodingExists } from 'iconv-lite';
import { badFile } from './entry';

const SAVE_AS_UTF8 = 'Save it as UTF-8 ("CSV UTF-8" in Excel).';
const SAMPLE_BYTES = 256 * 1024;
const LEGACY = /^(windows-|Shift_JIS|GB18030|Big5|EUC-KR|ISO-8859-[129]$)/;
const AS_WINDOWS: Record<string, string> = {
  'ISO-8859-1': 'windows-1252',
  'ISO-8859-2': 'windows-1250',
  'ISO-8859-9': 'windows-1254',
};

/** Only Unicode says what it is. A code page that the text does not make plain is a guess, and comes with a warning. */
export function decodeText(bytes: Buffer): { text: string; warning?: string } {
  const wide = utf16Of(bytes);
  const unicode = strictly(bytes, wide ?? 'utf-8');
  if (unicode !== undefined && !unicode.includes('\0')) return { text: unicode };
  if (wide || unicode !== undefined || bytes.includes(0))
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
  const plain =
    sample.length === 0 ? undefined : isKorean(sample) ? 'cp949' : isWestern(sample) ? 'windows-1252' : undefined;
  const guesses = analyse(sample).flatMap(({ name }) => (LEGACY.test(name) ? (AS_WINDOWS[name] ?? name) : []));
  for (const encoding of plain ? [plain] : guesses.filter((name) => encodingExists(name))) {
    const text = decode(bytes, encoding);
    if (text.includes('\ufffd')) continue;
    return {
      text,
      warning: plain
        ? undefined
        : `The file is not in UTF-8, and was read as ${encoding}. Check its text. If it is wrong: ${SAVE_AS_UTF8}`,
    };
  }
  throw badFile(`The encoding of the file cannot be told. ${SAVE_AS_UTF8}`);
}

function utf16Of([first, second]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || first === 0 ? 'utf-16be' : undefined;
}

function strictly(bytes: Buffer, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

const foreignOf = (text: string): string[] => text.match(/\P{ASCII}/gu) ?? [];

function isMostlyUtf8(sample: Buffer): boolean {
  const characters = foreignOf(sample.toString());
  return characters.filter((character) => character === '\ufffd').length * 3 < characters.length;
}

/** Other code pages also read as Hangul, but as rare syllables, or mixed with Chinese characters. */
function isKorean(sample: Buffer): boolean {
  const letters = foreignOf(decode(sample, 'cp949')).filter((character) => /[\p{L}\ufffd]/u.test(character));
  const common = letters.filter(
    (letter) => /[가-힣]/.test(letter) && encode(letter, 'cp949').every((byte) => byte > 0xa0),
  );
  return common.length > 0.7 * letters.length && !letters.includes('\ufffd');
}

/** Western text has an accented letter here and there, and never a word full of them. */
function isWestern(sample: Buffer): boolean {
  return !/[^\0-\x7fÀ-ÿŒœ€£°§©®µ«»‘’‚“”„–—…•¿¡ªº·±²½\u00a0]|[À-ÿ]{4}|[a-z][£±²½¿][a-z]/.test(
    decode(sample, 'windows-1252'),
  );
}
