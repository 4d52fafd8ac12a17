import { type AST, visitRegExpAST } from '@eslint-community/regexpp';
import { type CharacterTest, characterTest, isUnicode, longestString, standaloneSource, fullMatch } from './characters';

/** A repetition. The register `count` holds the rounds so far, and register `count + 1` the position where this round began. */
export interface Loop {
  count: number;
  min: number;
  max: number;
  greedy: boolean;
  /** `head` is the address of the `loop` instruction, and `exit` that of the first instruction after the repetition. */
  head: number;
  exit: number;
  /** The registers of the groups inside the repetition, which each round clears. */
  groups: number[];
}

/** `direction` is -1 inside a look-behind. `within` lists the loops whose counts decide what can follow. */
export type Instruction =
  | { op: 'character'; test: CharacterTest; direction: number }
  | { op: 'strings'; regexp: RegExp; longest: number; direction: number }
  | { op: 'reference'; groups: number[]; same: RegExp | undefined; direction: number }
  | { op: 'assert'; holds(text: string, at: number): boolean }
  | { op: 'look'; negate: boolean; next: number }
  | { op: 'split'; second: number; within: Loop[] }
  | { op: 'jump'; to: number }
  | { op: 'loop'; loop: Loop; within: Loop[] }
  | { op: 'enter' | 'round' | 'repeat'; loop: Loop }
  | { op: 'open' | 'close'; group: number }
  | { op: 'match' };

export interface Program {
  instructions: Instruction[];
  registers: number;
  unicode: boolean;
  sticky: boolean;
  /** True if the pattern has back-references. What can follow a position then depends on what the groups have captured. */
  captures: boolean;
}

interface Scope {
  flags: string;
  direction: number;
  within: Loop[];
}

const LINE_ENDS = '\n\r\u2028\u2029';

/** Turns a pattern into instructions for `Matcher`. */
export function compile(pattern: AST.Pattern, flags: string): Program {
  const compiler = new Compiler(pattern);
  compiler.alternatives(pattern, { flags, direction: 1, within: [] });
  const { instructions, registers, groups } = compiler;
  instructions.push({ op: 'match' });
  return { instructions, registers, unicode: isUnicode(flags), sticky: flags.includes('y'), captures: groups.size > 0 };
}

class Compiler {
  readonly instructions: Instruction[] = [];
  /** The groups that back-references use. Each has three registers: where it was opened, and its capture's start and end. */
  readonly groups = new Map<AST.CapturingGroup, number>();
  registers = 0;

  constructor(pattern: AST.Pattern) {
    visitRegExpAST(pattern, {
      onCapturingGroupEnter: (group) => {
        if (group.references.length > 0) this.groups.set(group, this.allocate(3));
      },
    });
  }

  alternatives({ alternatives }: { alternatives: AST.Alternative[] }, scope: Scope): void {
    const jumps: { to: number }[] = [];
    for (const [position, { elements }] of alternatives.entries()) {
      const last = position === alternatives.length - 1;
      const split = last ? undefined : this.emit({ op: 'split', second: 0, within: scope.within });
      for (const element of scope.direction > 0 ? elements : elements.toReversed()) this.element(element, scope);
      if (!split) break;
      jumps.push(this.emit({ op: 'jump', to: 0 }));
      split.second = this.instructions.length;
    }
    for (const jump of jumps) jump.to = this.instructions.length;
  }

  private element(node: AST.Element, scope: Scope): void {
    const { flags, direction } = scope;
    if (node.type === 'Quantifier') this.loop(node, scope);
    else if (node.type === 'Assertion') this.assertion(node, scope);
    else if (node.type === 'Group') this.alternatives(node, { ...scope, flags: applyModifiers(flags, node.modifiers) });
    else if (node.type === 'CapturingGroup') {
      const group = this.groups.get(node);
      if (group !== undefined) this.emit({ op: 'open', group });
      this.alternatives(node, scope);
      if (group !== undefined) this.emit({ op: 'close', group });
    } else if (node.type === 'Backreference') {
      const groups = [node.resolved].flat().map((group) => this.groups.get(group) as number);
      const same = flags.includes('i') ? fullMatch('([^])\\1', flags) : undefined;
      this.emit({ op: 'reference', groups, same, direction });
    } else {
      const source = standaloneSource(node, flags);
      const longest = longestString(source, flags);
      if (longest) this.emit({ op: 'strings', regexp: fullMatch(source, flags), longest, direction });
      else this.emit({ op: 'character', test: characterTest(source, flags), direction });
    }
  }

  private loop({ min, max, greedy, element }: AST.Quantifier, scope: Scope): void {
    const groups = [...this.groups].flatMap(([{ start, end }, group]) =>
      start >= element.start && end <= element.end ? group : [],
    );
    const loop = { count: this.allocate(2), min, max, greedy, head: this.instructions.length + 1, exit: 0, groups };
    const within = [...scope.within, loop];
    this.instructions.push({ op: 'enter', loop }, { op: 'loop', loop, within }, { op: 'round', loop });
    this.element(element, { ...scope, within });
    loop.exit = this.instructions.push({ op: 'repeat', loop });
  }

  private assertion(node: AST.Assertion, { flags }: Scope): void {
    if ('alternatives' in node) {
      const look = this.emit({ op: 'look', negate: node.negate, next: 0 });
      this.alternatives(node, { flags, direction: node.kind === 'lookahead' ? 1 : -1, within: [] });
      look.next = this.instructions.push({ op: 'match' });
    } else if (node.kind === 'word') {
      const test = characterTest('\\w', flags);
      const isWord = (text: string, at: number): boolean => at >= 0 && at < text.length && test(text.charCodeAt(at));
      this.emit({ op: 'assert', holds: (text, at) => (isWord(text, at - 1) !== isWord(text, at)) !== node.negate });
    } else {
      const [offset, ends] = [node.kind === 'start' ? -1 : 0, flags.includes('m') ? LINE_ENDS : ''];
      // Outside the text `charAt` gives '', which every string includes.
      this.emit({ op: 'assert', holds: (text, at) => ends.includes(text.charAt(at + offset)) });
    }
  }

  private emit<Op extends Instruction['op']>(instruction: Instruction & { op: Op }): Instruction & { op: Op } {
    this.instructions.push(instruction);
    return instruction;
  }

  private allocate(count: number): number {
    return (this.registers += count) - count;
  }
}

/** The flags inside a group such as `(?i-m:…)`. */
function applyModifiers(flags: string, modifiers: AST.Modifiers | null): string {
  const all = new Set(flags + (modifiers?.add.raw ?? ''));
  return [...all].filter((flag) => !modifiers?.remove?.raw.includes(flag)).join('');
}
