import type { StepBudget } from './budget';
import type { Instruction, Loop, Program } from './compile';

type Of<Op extends Instruction['op']> = Extract<Instruction, { op: Op }>;

/** The choices that have been tried. A key stands for one choice and 16 neighbouring positions in the text, and its value has a bit for each position. */
type Tried = Map<number, number>;

const FAIL = -1;
/** Charged for work that costs more than an instruction: a new entry in `Tried`, or a call of a native `RegExp`. */
const COSTLY_STEP = 8;

/**
 * Tells whether a program matches a text, by backtracking as ECMAScript specifies. It tries no choice twice at one position,
 * which makes most patterns take linear time. A pattern with back-references must retry its choices, so only the budget limits its time.
 */
export class Matcher {
  private readonly registers: number[];
  /** The stack holds pairs: an address and a position to go back to, or a register (as `~register`) and its earlier value. */
  private readonly stack: number[] = [];
  /** The choices that have been tried, by the address at which the pattern or a look-around begins. */
  private readonly tried: (Tried | undefined)[] = [];
  private steps = 0;

  constructor(
    private readonly program: Program,
    private readonly text: string,
  ) {
    this.registers = Array.from({ length: program.registers }, () => FAIL);
  }

  /** Returns whether the text matches, or undefined if the budget ran out first. */
  search(budget: StepBudget): boolean | undefined {
    const { text, program } = this;
    this.steps = budget.grant(text.length);
    let found = this.run(0, 0);
    for (let at = 0; !found && !program.sticky && at < text.length && this.steps >= 0;) {
      at += this.characterAt(at, 1) > 0xffff ? 2 : 1;
      found = this.run(0, at);
    }
    budget.settle(this.steps);
    return this.steps < 0 ? undefined : found;
  }

  /** Runs the pattern, or the inside of a look-around. A failure leaves the stack and the registers as they were. */
  private run(begin: number, from: number): boolean {
    const { stack, registers } = this;
    const { instructions } = this.program;
    const base = stack.length;
    let address = begin;
    let at = from;
    while (--this.steps >= 0) {
      const instruction = instructions[address++] as Instruction;
      switch (instruction.op) {
        case 'match':
          return true;
        case 'character': {
          const code = this.characterAt(at, instruction.direction);
          at = code !== FAIL && instruction.test(code) ? at + instruction.direction * (code > 0xffff ? 2 : 1) : FAIL;
          break;
        }
        case 'loop': {
          const { count, min, max, greedy, exit } = instruction.loop;
          const rounds = registers[count] as number;
          if (rounds < min) break;
          if (rounds >= max) address = exit;
          else if (this.wasTried(begin, address, instruction.within, at)) at = FAIL;
          else {
            stack.push(greedy ? exit : address, at);
            if (!greedy) address = exit;
          }
          break;
        }
        case 'round':
          this.set(instruction.loop.count + 1, at);
          for (const group of instruction.loop.groups) this.set(group + 1, FAIL);
          this.steps -= instruction.loop.groups.length;
          break;
        case 'repeat': {
          const { count, min, max, head } = instruction.loop;
          const rounds = registers[count] as number;
          // Without a maximum, all counts from the minimum on are alike.
          if (rounds < min || max !== Infinity) this.set(count, rounds + 1);
          // Past the minimum, a round that consumes no text fails, as ECMAScript specifies.
          if (rounds >= min && at === registers[count + 1]) at = FAIL;
          address = head;
          break;
        }
        case 'enter':
          this.set(instruction.loop.count, 0);
          break;
        case 'split':
          if (this.wasTried(begin, address, instruction.within, at)) at = FAIL;
          else stack.push(instruction.second, at);
          break;
        case 'jump':
          address = instruction.to;
          break;
        case 'assert':
          if (!instruction.holds(this.text, at)) at = FAIL;
          break;
        case 'look':
          if (this.look(address, at) === instruction.negate) at = FAIL;
          address = instruction.next;
          break;
        case 'open':
          this.set(instruction.group, at);
          break;
        case 'close': {
          const opened = registers[instruction.group] as number;
          this.set(instruction.group + 1, Math.min(opened, at));
          this.set(instruction.group + 2, Math.max(opened, at));
          break;
        }
        case 'reference':
          at = this.afterReference(instruction, at);
          break;
        case 'strings':
          this.pushStrings(instruction, address, at);
          at = FAIL; // Backtracking goes on with the string that was pushed last.
      }
      while (at === FAIL) {
        if (stack.length === base) return false;
        const value = stack.pop() as number;
        address = stack.pop() as number;
        if (address < 0) registers[~address] = value;
        else at = value;
      }
    }
    return false;
  }

  /** A look-around keeps its first match: its captures stay, and its other choices go. */
  private look(begin: number, at: number): boolean {
    const { stack } = this;
    let kept = stack.length;
    if (!this.run(begin, at)) return false;
    // Forget what was tried, as the choices on the way to this match did not fail and may lead to a match again.
    this.tried[begin] = undefined;
    for (let entry = kept; entry < stack.length; entry += 2, this.steps--) {
      if ((stack[entry] as number) >= 0) continue;
      stack[kept++] = stack[entry] as number;
      stack[kept++] = stack[entry + 1] as number;
    }
    stack.length = kept;
    return true;
  }

  /** Marks the choice as tried, and tells whether it was already. */
  private wasTried(begin: number, address: number, within: Loop[], at: number): boolean {
    if (this.program.captures) return false;
    const { length } = this.text;
    let counts = 0;
    for (const { count, min, max } of within) {
      counts = counts * (Math.min(max === Infinity ? min : max, min + length) + 1) + (this.registers[count] as number);
    }
    const key = (counts * this.program.instructions.length + address) * ((length >> 4) + 1) + (at >> 4);
    if (key > Number.MAX_SAFE_INTEGER) return false;
    const tried = (this.tried[begin] ??= new Map<number, number>());
    const bits = tried.get(key) ?? 0;
    if (bits & (1 << (at & 15))) return true;
    if (bits === 0) this.steps -= COSTLY_STEP;
    tried.set(key, bits | (1 << (at & 15)));
    return false;
  }

  private set(register: number, value: number): void {
    const earlier = this.registers[register] as number;
    if (earlier === value) return;
    this.stack.push(~register, earlier);
    this.registers[register] = value;
  }

  /** The character after a position, or before it. */
  private characterAt(at: number, direction: number): number {
    const { text } = this;
    const index = direction > 0 ? at : at - 1;
    if (index < 0 || index >= text.length) return FAIL;
    const pair = this.program.unicode ? (text.codePointAt(direction > 0 ? index : index - 1) ?? 0) : 0;
    return pair > 0xffff ? pair : text.charCodeAt(index);
  }

  /** A group that has captured nothing matches empty text. */
  private afterReference({ groups, same, direction }: Of<'reference'>, from: number): number {
    const group = groups.find((candidate) => this.registers[candidate + 1] !== FAIL);
    if (group === undefined) return from;
    const [start, end] = this.registers.slice(group + 1, group + 3) as [number, number];
    let at = from;
    for (let source = direction > 0 ? start : end; direction > 0 ? source < end : source > start; this.steps--) {
      const wanted = this.characterAt(source, direction);
      const found = this.characterAt(at, direction);
      if (found !== wanted) {
        if (found === FAIL || !same?.test(String.fromCodePoint(wanted, found))) return FAIL;
        this.steps -= COSTLY_STEP;
      }
      source += direction * (wanted > 0xffff ? 2 : 1);
      at += direction * (found > 0xffff ? 2 : 1);
    }
    return at;
  }

  /** Pushes a choice for each string of the class that stands here, the longest last. */
  private pushStrings({ regexp, longest, direction }: Of<'strings'>, next: number, from: number): void {
    for (let at = from; Math.abs(at - from) <= longest; this.steps -= COSTLY_STEP) {
      if (regexp.test(this.text.slice(Math.min(from, at), Math.max(from, at)))) this.stack.push(next, at);
      const code = this.characterAt(at, direction);
      if (code === FAIL) return;
      at += direction * (code > 0xffff ? 2 : 1);
    }
  }
}
