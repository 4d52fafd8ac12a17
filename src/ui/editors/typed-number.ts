import { ONE_GROUP, splitNumber, tidyNumber } from '../../rules/written-number';
import { Question } from '../values/edited-value';
import type { Field } from './field';
import { asText } from './input';

/** A number's stored text with the visitor's decimal mark. */
export function shownNumber({ workspace, value }: Field, text = asText(value)): string {
  return value instanceof Question ? value.typed : workspace.language.number(text);
}

/**
 * Reads a number as the visitor writes it. The decimal mark of the visitor's language always counts as a decimal mark.
 * Another mark may group thousands instead, so the result is then a `Question`.
 * @param toValue - Receives the number in its stored form. If the text is not a number, it receives the text as it was typed.
 */
export function readNumber(
  { workspace: { t, language } }: Field,
  typed: string,
  toValue: (text: string) => unknown,
): unknown {
  // An input method may give digits of full width, and a pasted number may be grouped by non-breaking spaces.
  const text = tidyNumber(typed.replaceAll(/[\s\uff0b-\uff19]/g, (character) => character.normalize('NFKC')).trim());
  const [own, ...rest] = text.split(language.decimalMark);
  if (/^-?\d+$/.test(own as string) && rest.length < 2 && /^\d*(e[+-]?\d+)?$/i.test(rest[0] ?? ''))
    return toValue([own, ...rest].join('.'));

  const number = splitNumber(text);
  if (!number) return toValue(typed);
  const stored = number.fraction === undefined ? number.whole : `${number.whole}.${number.fraction}`;
  // Where the comma groups thousands, 2,5 may be a half-typed 2,500. So it is passed on as typed, and the rules refuse it.
  if (!ONE_GROUP.test(text)) return toValue(number.mark === ',' && !number.group ? typed : stored);
  // Trailing zeros are dropped, because the choice 1.500 would look like the choice 1500.
  const [first, second] = [stored.replace('.', ''), language.number(stored.replace(/\.?0+$/, ''))];
  return new Question(typed, () => t('Do you mean {first} or {second}?', { first, second }), [
    { label: first, value: toValue(first) },
    { label: second, value: toValue(stored.replace(/\.000$/, '')) },
  ]);
}
