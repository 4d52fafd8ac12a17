import type { AST } from '@eslint-community/regexpp';

// The JavaScript engine always decides whether one character fits a class, as that needs no backtracking. Case folding and
// Unicode properties therefore keep their exact meaning.

export type CharacterTest = (code: number) => boolean;

/** No sequence of an emoji property is longer, in UTF-16 code units. */
const LONGEST_EMOJI = 20;

export function isUnicode(flags: string): boolean {
  return /[uv]/.test(flags);
}

/** Makes an expression that must match a whole text. It keeps only the flags that affect which characters match. */
export function fullMatch(source: string, flags: string): RegExp {
  return new RegExp(`^(?:${source})$`, flags.replaceAll(/[^isuv]/g, ''));
}

export function characterTest(source: string, flags: string): CharacterTest {
  const regexp = fullMatch(source, flags);
  const ascii: (boolean | undefined)[] = Array.from({ length: 128 });
  const test = (code: number): boolean => regexp.test(String.fromCodePoint(code));
  return (code) => (code < 128 ? (ascii[code] ??= test(code)) : test(code));
}

/** Writes a character or a class so that it means the same outside its pattern. */
export function standaloneSource(node: AST.Node, flags: string): string {
  if (node.type !== 'Character') return node.raw;
  const hex = node.value.toString(16).padStart(4, '0');
  return isUnicode(flags) ? `\\u{${hex}}` : `\\u${hex}`;
}

/** Under the flag `v`, a class may match strings. Returns an upper limit on the length of those strings, or undefined for any other class. */
export function longestString(source: string, flags: string): number | undefined {
  const strings = flags.includes('v') && /\\q\{|\\p\{(Basic_Emoji|Emoji_Keycap|RGI_)/.test(source);
  return strings ? Math.max(LONGEST_EMOJI, source.length) : undefined;
}
