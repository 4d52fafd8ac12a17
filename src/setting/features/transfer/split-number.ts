import type { SchemaData } from '../../../rules';
import { plainText } from './cells/cell';
import type { Entry } from './entry';

/** Whether the value and the cell after it could be one number of the setting's type, such as 1,500, 2,5 or 2,5E+03. */
export function seemsSplit({ spill, value }: Entry, schema: SchemaData | undefined): boolean {
  if (!spill) return false;
  const { column, digits, rest } = spill;
  const number = `${plainText(value)?.trim()},${digits}`;
  if (!/^[%\p{Sc}]?$/u.test(rest) && rest !== schema?.unit) return false;
  if (column === 'locked' && /^[01]$/.test(digits)) return false;
  if (digits.includes('E')) return /^[-+]?\d,/.test(number);

  const grouped = /^[-+]?[1-9]\d{0,2},\d{3}(\.\d+)?$/.test(number);
  const places = /^[-+]?(?:\d+|[1-9]\d{0,2}(?:\.\d{3})+),(\d+)$/.exec(number)?.[1]?.length ?? Infinity;
  const fractional = schema?.type === 'number' || schema?.type === 'decimal';
  // Many ids are numbers, so digits in a column of ids need stronger signs to count as a split.
  if (column === 'partnerDomainId' || column === 'levelId')
    return (
      (fractional && places <= 2) || (grouped && !/^0(?!00)/.test(digits) && (fractional || schema?.type === 'integer'))
    );
  return grouped || places <= (fractional ? 20 : 3);
}

export function splitMessage({ spill, value }: Entry): string {
  const [whole, digits] = [plainText(value)?.trim() ?? '', spill?.digits ?? ''];
  const grouped = /^\d{3}(\.|$)/.test(digits) && !whole.includes('.') ? [whole + digits] : [];
  const pointed = digits.includes('.') ? [] : [`${whole.replaceAll('.', '')}.${digits}`.replace(/(\.\d\d)0$/, '$1')];
  return (
    `The number ${whole},${digits} seems to be split at its comma. Write it as ${[...grouped, ...pointed].join(' or ')}. ` +
    `If ${digits} is meant for the next column, put it in quotes, or save the file as XLSX.`
  );
}
