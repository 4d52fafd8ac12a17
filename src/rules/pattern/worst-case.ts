import type { AST } from '@eslint-community/regexpp';
import { longestString } from './characters';
import { isDeterministic } from './deterministic';

/** Upper bounds for one attempt at one position. */
interface Cost {
  /** The ways in which an element can match. The rest of the pattern is tried once for each way. */
  ways: number;
  /** The steps that it takes to try all those ways. */
  steps: number;
}

/** Estimates the most steps that any backtracking matcher takes on a text of up to this length. The result may be infinite. */
export function worstCase(pattern: AST.Pattern, flags: string, length: number): number {
  const either = ({ alternatives }: { alternatives: AST.Alternative[] }): Cost => {
    const total = { ways: 0, steps: 0 };
    for (const { elements } of alternatives) {
      let ways = 1;
      for (const cost of elements.map(costOf)) {
        total.steps += ways * cost.steps;
        ways *= cost.ways;
      }
      total.ways += ways;
      total.steps += ways;
    }
    return total;
  };

  const costOf = (node: AST.Element): Cost => {
    if ('alternatives' in node) {
      // A look-around keeps its first match only.
      return node.type === 'Assertion' ? { ...either(node), ways: 1 } : either(node);
    }
    if (node.type === 'Backreference') return { ways: 1, steps: length };
    if (node.type !== 'Quantifier') {
      const ways = node.type === 'Assertion' ? 1 : (longestString(node.raw, flags) ?? 1);
      return { ways, steps: ways };
    }
    // Past its minimum, each repetition must take a character.
    const most = Math.min(node.max, node.min + length);
    const { ways, steps } = costOf(node.element);
    const paths = (from: number, to: number): number =>
      ways === 1 ? to - from + 1 : (ways ** (to + 1) - ways ** from) / (ways - 1);
    return { ways: paths(node.min, most), steps: paths(0, most) * steps };
  };

  const anchored =
    flags.includes('y') ||
    (!flags.includes('m') && pattern.alternatives.every(({ elements }) => elements[0]?.raw === '^'));
  const steps = either(pattern).steps || Infinity; // Arithmetic on infinite costs can give NaN.
  const linear = (length + 1) * Math.min(pattern.raw.length, 100);
  const attempt = steps > linear && isDeterministic(pattern, flags) ? linear : steps;
  return attempt * (anchored ? 1 : length + 1);
}
