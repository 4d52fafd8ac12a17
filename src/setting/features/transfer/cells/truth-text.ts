// True and false in English, German, Korean and Malay.

/** A spreadsheet saves a truth value as text in its own language. */
const OF_SPREADSHEETS = truthByWord('true wahr 참 benar betul', 'false falsch 거짓 palsu salah');
/** The page shows a switch so. */
const OF_THE_PAGE = truthByWord('on ein 켜짐 hidup', 'off aus 꺼짐 mati');

function truthByWord(yes: string, no: string): ReadonlyMap<string, boolean> {
  return new Map(`${yes} ${no}`.split(' ').map((word) => [word, yes.split(' ').includes(word)]));
}

const wordIn = (text: string): string => text.normalize('NFKC').trim().toLowerCase();

/** Reads the word of a spreadsheet or of the page, in any case. Undefined for other text. */
export function readTruth(text: string): boolean | undefined {
  return OF_SPREADSHEETS.get(wordIn(text)) ?? OF_THE_PAGE.get(wordIn(text));
}

/** The truth value that a spreadsheet has saved as this text, which it writes in capitals. Undefined for other text. */
export function savedTruth(text: string): boolean | undefined {
  return text === text.toUpperCase() ? OF_SPREADSHEETS.get(text.toLowerCase()) : undefined;
}
