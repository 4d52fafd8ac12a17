/** Controls, format characters, fillers, the blank Braille pattern, and every space but the plain one. */
const INVISIBLE = /(?! )[\p{Cc}\p{Cf}\p{Cs}\p{Z}\p{Default_Ignorable_Code_Point}\u2800]/u;
export const EVERY_INVISIBLE = new RegExp(INVISIBLE, 'gu');
const VISIBLE = new RegExp(`(?!${INVISIBLE.source})[^ ]`, 'u');

const NAMES: Readonly<Record<number, string>> = {
  0x09: 'a tab',
  0x0a: 'a line break',
  0x0d: 'a line break',
  0x1b: 'an escape character',
  0xa0: 'a non-breaking space',
  0xad: 'a soft hyphen',
  0x200b: 'a zero-width space',
};

/** Describes the first character that a person cannot see. Its position counts from 1. */
export function findInvisible(text: string): { character: string; position: number } | undefined {
  const found = INVISIBLE.exec(text);
  if (!found) return undefined;
  const code = text.codePointAt(found.index) as number;
  const name = NAMES[code] ?? (/\p{Cc}/u.test(found[0]) ? 'a control character' : 'an invisible character');
  return {
    character: `${name} (${formatCodePoint(found[0])})`,
    position: Array.from(text.slice(0, found.index)).length + 1,
  };
}

/** Writes a character as in `U+200B`. */
export function formatCodePoint(character: string): string {
  return `U+${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0')}`;
}

export function looksEmpty(text: string): boolean {
  return !VISIBLE.test(text);
}

export function withoutInvisible(text: string): string {
  return text.replaceAll(EVERY_INVISIBLE, '');
}
