import { analyse } from 'chardet';
import { decode, encode, encodingExists } from 'iconv-lite';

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

export const nonAsciiCharacters = (text: string): string[] => text.match(/\P{ASCII}/gu) ?? [];

/**
 * Returns the likely code pages, the best first. `plain` is true if the text leaves no real doubt.
 * @param sample - The words that are not in ASCII, with spaces between them.
 */
export function guessCodePage(sample: Buffer): { encodings: string[]; plain: boolean } {
  const korean = looksKorean(sample);
  if (korean === 'plainly')
    return { encodings: ['cp949'], plain: nonAsciiCharacters(decode(sample, 'cp949')).length >= 2 };
  if (!korean && isTurkish(sample)) return { encodings: ['windows-1254'], plain: false };
  if (sample.length > 0 && !korean && isWestern(sample))
    return { encodings: ['windows-1252'], plain: isPlainlyWestern(sample) };
  const detected = analyse(sample).flatMap(({ name, confidence }) =>
    LEGACY.test(name) && confidence >= LEAST_CONFIDENCE ? (AS_WINDOWS[name] ?? name) : [],
  );
  const guesses = [...(isCyrillic(sample) ? ['windows-1251'] : []), ...detected, ...(korean ? ['cp949'] : [])];
  return { encodings: guesses.filter((name) => encodingExists(name)), plain: false };
}

/** Chinese text also decodes as Hangul, but gives syllables that Korean seldom uses. */
function looksKorean(sample: Buffer): 'plainly' | 'perhaps' | undefined {
  const letters = nonAsciiCharacters(decode(sample, 'cp949')).filter((character) => /[\p{L}\ufffd]/u.test(character));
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

/** Read as Western text, the Turkish letters turn into Icelandic letters. Real Icelandic seldom comes without accented vowels. */
function isTurkish(sample: Buffer): boolean {
  const text = decode(sample, 'windows-1254');
  return /[a-z][ışğ]|[ışğİŞ][a-z]/i.test(text) && !/[^\0-\x7fçğıöşüâîûÇĞİÖŞÜ€°‘’“”–…\u00a0]/.test(text);
}

/** Letters that the Central European and Turkish code pages have at the same byte, and signs that are a letter in no code page. */
const BEYOND_DOUBT = /[áäéíóôöúüßåÁÄÉÍÓÔÖÚÜÅ€°§©®µ«»‘’‚“”„–—…•·\u00a0]/g;

/** Letters that are beyond doubt only in these places. For example, the byte of ñ is also the Polish ń, which never stands between vowels. */
const IN_THEIR_PLACE =
  /[aeiou]ñ(?=[aeiouáéíó])|ç(?=[aouãõ])|ã(?=[oe])|õ(?=e)|[^aeiou ]è(?=[^aeiou ]{1,2}e|s\b)|(?<!i)ê(?=[tm]e)|à(?![a-z])|(?<![a-z])[£¿¡]/gi;

/**
 * A word with no ASCII letter may be a short Greek, Hebrew or Cyrillic word. A sign inside a word, or á after a vowel, is probably a letter
 * in a code page of DOS or the Mac.
 */
function isPlainlyWestern(sample: Buffer): boolean {
  const text = decode(sample, 'windows-1252');
  const foreignWord = text.split(' ').some((word) => /^[^a-z]*[À-ÿ]{2}[^a-z]*$/i.test(word));
  const signInWord = /[a-z][”“‘–—][a-zà-ÿ]|[a-z][‚„•…\u00a0]|[aeiou]á/i.test(text);
  return (
    !foreignWord &&
    !signInWord &&
    nonAsciiCharacters(text.replaceAll(IN_THEIR_PLACE, '').replaceAll(BEYOND_DOUBT, '')).length === 0
  );
}
