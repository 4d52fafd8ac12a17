import { type AST, RegExpParser } from '@eslint-community/regexpp';
import type { StepBudget } from './budget';
import { compile, type Program } from './compile';
import { Matcher } from './matcher';
import { worstCase } from './worst-case';

/**
 * A regular expression whose time is bounded.
 *
 * The JavaScript engine's matcher backtracks without limit and cannot be stopped, so it gets only the texts on which it is sure to be
 * quick. Other texts go to `Matcher`, which gives the same answers and counts its steps. The limit is in steps and not in time,
 * so that a busy server and a browser agree.
 */
export class Pattern {
  private readonly native: RegExp;
  private readonly tree: AST.Pattern;
  /** Whether the engine's matcher is sure to be quick, by the number of bits in a text's length. */
  private readonly quick: boolean[] = [];
  private program: Program | undefined;

  /** @throws SyntaxError */
  constructor(source: string, flags = '') {
    this.native = new RegExp(source, flags);
    const mode = { unicode: flags.includes('u'), unicodeSets: flags.includes('v') };
    this.tree = new RegExpParser().parsePattern(source, 0, source.length, mode);
  }

  /** Returns whether the text matches, or undefined if the budget ran out first. */
  test(text: string, budget: StepBudget): boolean | undefined {
    if (this.isQuick(text.length)) return text.search(this.native) !== -1;
    this.program ??= compile(this.tree, this.native.flags);
    return new Matcher(this.program, text).search(budget);
  }

  private isQuick(length: number): boolean {
    const bits = 32 - Math.clz32(length);
    const longest = 2 ** bits;
    return (this.quick[bits] ??= worstCase(this.tree, this.native.flags, longest) <= nativeAllowance(longest));
  }
}

/** The engine may take far more steps than `Matcher`, because its steps are much quicker and a text seldom comes near the worst case. */
function nativeAllowance(length: number): number {
  return Math.min(300_000_000, 5000 + 2048 * length);
}
