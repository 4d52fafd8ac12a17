import { ONE_GROUP, splitNumber, tidyNumber } from '../../../../rules/written-number';
import { worded } from '../../../model/messages';
import { ambiguous, type Reading } from './cell';
import { WITH_EXPONENT } from './exponent-text';

/** Reads a number with any usual separators. Returns undefined if the text is not a number. */
export function readNumber(given: string, whole: boolean): Reading | undefined {
  const text = tidyNumber(given);
  if (ONE_GROUP.test(text)) {
    const [large, small] = [text.replace(/[.,]/, ''), text.replace(',', '.').replace(/\.?0+$/, '')];
    const plainly = small === text.replace(',', '.') ? `${small}0` : small;
    return ambiguous((name) => {
      const params = { name, text, first: large, second: small, one: large, other: plainly };
      return worded('{name} is ambiguous: {text} could mean {first} or {second}. Write {one}, or {other}.', params);
    });
  }
  const number = splitNumber(text);
  if (!number) return undefined;
  const { whole: digits, fraction } = number;
  return { text: fraction === undefined || (whole && Number(fraction) === 0) ? digits : `${digits}.${fraction}` };
}

/** Returns the decimal mark that a number's spelling implies, or undefined if the spelling leaves a doubt. */
export function impliedDecimalMark(text: string): string | undefined {
  const { group, mark } = (!ONE_GROUP.test(text) && splitNumber(text)) || {};
  return mark ?? (group === '.' ? ',' : group === ',' ? '.' : WITH_EXPONENT.exec(text)?.[2]);
}
