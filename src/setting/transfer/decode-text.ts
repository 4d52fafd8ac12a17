import { analyse } from 'chardet';
import { decode, encode, encodingExists } from 'iconv-lite';
import { badFile } from './entry';

const SAVE_AS_UTF8 = 'Save it as UTF-8 ("CSV UTF-8" in Excel).';
const SAMPLE_BYTES = 256 * 1024;
const LEAST_CONFIDENCE = 30;
const EVERYDAY_SYLLABLES =
  '가각간감강같개객거건검것게격결경계고공과관광교구국군권규그근글금급기길김나날남내너넣네녕년노는능니다단달담당대' +
  '더데도동되된두드들등디따때라락란람래랙량러런레렛력로록료루류를름리린림마만많말매메며면명모목무문물미및바박반받' +
  '발방배백버번법베벨변별보복본부분불비빈사산상새색생서선설성세소속송수순스습시식신실십쓰아안않알야약양어언업없에' +
  '여역연열영예오온와완외요용우운울원월위유은을음의이인일임입있자작장재저적전점접정제조종좌주준중즈지직진집차착창' +
  '처철청체초총최추출취치카캔코크키킹타택터테토통트특파판팔패포표품프플피필하한할함합항해행허현형호화확환활회후히';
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
  const korean = koreanOf(sample);
  const plain =
    korean === 'plainly' ? 'cp949' : sample.length > 0 && !korean && isWestern(sample) ? 'windows-1252' : undefined;
  const detected = analyse(sample).flatMap(({ name, confidence }) =>
    LEGACY.test(name) && confidence >= LEAST_CONFIDENCE ? (AS_WINDOWS[name] ?? name) : [],
  );
  const guesses = [...(isCyrillic(sample) ? ['windows-1251'] : []), ...detected, ...(korean ? ['cp949'] : [])];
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

/** Chinese text also reads as Hangul, but as syllables that Korean seldom uses. */
function koreanOf(sample: Buffer): 'plainly' | 'perhaps' | undefined {
  const letters = foreignOf(decode(sample, 'cp949')).filter((character) => /[\p{L}\ufffd]/u.test(character));
  const share = (test: (letter: string) => boolean): number => letters.filter(test).length / letters.length;
  const isStandard = (letter: string): boolean =>
    /[가-힣]/.test(letter) && encode(letter, 'cp949').every((byte) => byte > 0xa0);
  if (letters.includes('\ufffd') || !(share(isStandard) > 0.5)) return undefined;
  return share((letter) => EVERYDAY_SYLLABLES.includes(letter)) >= 0.5 ? 'plainly' : 'perhaps';
}

function isCyrillic(sample: Buffer): boolean {
  const text = decode(sample, 'windows-1251');
  return /[А-я]{3}/.test(text) && !/[^\0-\x7fА-яЁёЇїІіЄє«»№–—\u00a0]|[а-я][А-Я]|[a-z][А-я]|[А-я][a-z]/.test(text);
}

/** Western text has an accented letter here and there, and never a word full of them. */
function isWestern(sample: Buffer): boolean {
  return !/[^\0-\x7fÀ-ÿŒœ€£°§©®µ«»‘’‚“”„–—…•¿¡ªº·±²½\u00a0]|[À-ÿ]{4}|[a-z][£±²½¿][a-z]/.test(
    decode(sample, 'windows-1252'),
  );
}
