// True and false in English, German, Korean and Malay.

/** A spreadsheet saves a truth value as text in its own language. */
const OF_SPREADSHEETS = truthByWord('true wahr 참 benar betul', 'false falsch 거짓 palsu salah');
/** The words with which the page shows a switch. */
const OF_THE_PAGE = truthByWord('on ein 켜짐 hidup', 'off aus 꺼짐 mati');

function truthByWord(yes: string, no: string): ReadonlyMap<string, boolean> {
  return new Map(`${yes} ${no}`.split(' ').map((word) => [word, yes.split(' ').includes(word)]));
}

const normalizeWord = (text: string): string => text.normalize('NFKC').trim().toLowerCase();

/** Reads a spreadsheet's or the page's word for true or false, in any case. Returns undefined for other text. */
export function readTruth(text: string): boolean | undefined {
  return OF_SPREADSHEETS.get(normalizeWord(text)) ?? OF_THE_PAGE.get(normalizeWord(text));
}

/** Reads a truth value as a spreadsheet saves it, which is in capitals. Returns undefined for other text. */
export function savedTruth(text: string): boolean | undefined {
  return text === text.toUpperCase() ? OF_SPREADSHEETS.get(text.toLowerCase()) : undefined;
}
