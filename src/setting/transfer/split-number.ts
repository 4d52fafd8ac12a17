import type { SchemaData } from '../../rules';
import { plainText } from './cells/cell';
import type { Entry } from './entry';

/**
 * Why a row's value seems to be the first half of a number such as 1,500, if it does.
 * @param expected - Whether the digits after the comma are what that column holds already.
 */
export function splitProblem(
  { spill, value }: Entry,
  schema: SchemaData | undefined,
  expected: boolean,
): string | undefined {
  if (!spill || expected) return undefined;
  const [whole, { column, digits }] = [plainText(value)?.trim() ?? '', spill];
  // Many ids are numbers, so more must speak for a split there.
  if (column === 'partnerDomainId' || column === 'levelId' || column === 'locked') {
    const fractional = (schema?.type === 'number' || schema?.type === 'decimal') && !whole.includes('.');
    const thousands = /^[-+]?[1-9]\d{0,2},([1-9]\d\d|000)$/.test(`${whole},${digits}`) && schema?.type === 'integer';
    if ((!fractional || /^0\d\d/.test(digits)) && !thousands) return undefined;
  }
  const grouped = /^\d{3}(\.|$)/.test(digits) ? [whole + digits] : [];
  const pointed = digits.includes('.') ? [] : [`${whole.replaceAll('.', '')}.${digits}`.replace(/(\.\d\d)0$/, '$1')];
  return (
    `The number ${whole},${digits} seems to be split at its comma. Write it as ${[...grouped, ...pointed].join(' or ') || 'one number'}. ` +
    `If ${digits} is meant for the next column, put that in quotes.`
  );
}
