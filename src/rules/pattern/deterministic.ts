import type { AST } from '@eslint-community/regexpp';
import { characterTest, longestString, standaloneSource } from './characters';

/** One bit for each ASCII character, and one for all others together. */
type CharacterSet = bigint;

const BEYOND_ASCII: CharacterSet = 1n << 128n;
/** Stands for the end of the pattern, so that two choices which both lead there without a character count as overlapping. */
const END: CharacterSet = 1n << 129n;

/**
 * Whether the next character decides every choice, as in `^\w+(,\w+)*$`. Each choice that is passed over then fails at once, and
 * one attempt takes linear time however the repetitions are nested. When in doubt, the function returns false.
 */
export function isDeterministic(pattern: AST.Pattern, flags: string): boolean {
  let deterministic = true;
  const starts = new Map<AST.Quantifier, CharacterSet>();
  const union = (choices: CharacterSet[]): CharacterSet =>
    choices.reduce((all, set) => {
      if (all & set) deterministic = false;
      return all | set;
    }, 0n);

  /** The characters with which a node, and then what follows it, can begin. */
  const first = (node: AST.Pattern | AST.Element, follows: CharacterSet): CharacterSet => {
    if (!deterministic) return follows;
    if (node.type === 'Assertion' && !('alternatives' in node)) return follows;
    if (node.type === 'Assertion' || node.type === 'Backreference' || (node.type === 'Group' && node.modifiers)) {
      deterministic = false;
      return follows;
    }
    if ('alternatives' in node) {
      return union(
        node.alternatives.map(({ elements }) => elements.reduceRight((next, part) => first(part, next), follows)),
      );
    }
    if (node.type !== 'Quantifier') {
      if (longestString(node.raw, flags)) deterministic = false;
      return characterSet(node, flags);
    }
    const round = starts.get(node) ?? first(node.element, END);
    starts.set(node, round);
    if (round & END) deterministic = false; // A round may match empty text.
    if (node.min < node.max) union([round, follows]);
    first(node.element, node.max > 1 ? round | follows : follows);
    return node.min === 0 ? round | follows : round;
  };

  first(pattern, END);
  return deterministic;
}

function characterSet(node: AST.Node, flags: string): CharacterSet {
  const test = characterTest(standaloneSource(node, flags), flags);
  // Under `i`, some ASCII letters also match a non-ASCII one. That can be ignored, as two sets that have such a letter already overlap in ASCII.
  let set = isAscii(node) ? 0n : BEYOND_ASCII;
  for (let code = 0; code < 128; code++) if (test(code)) set |= 1n << BigInt(code);
  return set;
}

function isAscii(node: AST.Node): boolean {
  if (node.type === 'Character') return node.value < 128;
  if (node.type === 'CharacterClassRange') return node.max.value < 128;
  if (node.type === 'CharacterClass') return !node.negate && node.elements.every(isAscii);
  return node.type === 'CharacterSet' && (node.kind === 'digit' || node.kind === 'word') && !node.negate;
}
