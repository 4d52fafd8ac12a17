// Numbers with an exponent. A spreadsheet saves a cell into CSV as it shows it, so such a number may have lost digits.
import { exact } from '../../../../rules/decimal';
import type { ValueType } from '../../../../rules/schema-data';
import { tidyNumber } from '../../../../rules/written-number';
import { ambiguous, type Reading } from './cell';

export const WITH_EXPONENT = /^(-?\d{1,100})(?:([.,])(\d{1,100}))?e([-+]?\d{1,3})$/i;

/** The cell format General rounds a number to this many digits when it shows the number with an exponent. */
const GENERAL_DIGITS = 6;
/** General uses an exponent from twelve digits on, and drops the trailing zeros of the digits that remain. */
const GENERAL_FROM = 11;
/** A spreadsheet keeps 15 digits, so a number with a larger exponent never had all of its digits there. */
const LARGEST_KEPT = 15;
/** The format Scientific rounds to this many digits by default. */
const SCIENTIFIC_DIGITS = 3;

const REMEDY = 'Write all of its digits, or format its cell as text';

/** Reads `2.5E+03` and `2,5E+03` as a number of this type. Returns undefined if the text has no exponent. */
export function readExponent(given: string, type: ValueType): Reading | undefined {
  const [, whole, , fraction = '', power = ''] = WITH_EXPONENT.exec(tidyNumber(given)) ?? [];
  if (whole === undefined) return undefined;
  const value = exact(`${whole}.${fraction}0e${power}`);
  const places = fraction.length - Number(power);
  const plain =
    type === 'number' ? value.toString() : value.toFixed(type === 'decimal' ? Math.max(0, places) : undefined);

  // The zeros that the exponent adds may stand for digits that were rounded away.
  const addsZeros = places < 0 && !value.eq(0);
  const digits = value.c.length;
  const cut = addsZeros && digits >= GENERAL_DIGITS;
  const long = addsZeros && value.e >= GENERAL_FROM && power.startsWith('+');
  // A float may really have few digits and a large exponent, as 6.02214E+23 has.
  if (type === 'number' ? cut && value.e <= LARGEST_KEPT : cut || long)
    return ambiguous(
      `${given} has probably lost digits, as a spreadsheet rounds a long number to this form. ${REMEDY}`,
    );

  const doubtful = addsZeros ? long || digits >= SCIENTIFIC_DIGITS : value.e < 0 && digits === GENERAL_DIGITS;
  const warning = `${given} was read as ${plain}. If a spreadsheet has rounded it, it has lost digits. ${REMEDY}`;
  return { text: plain, warning: doubtful ? warning : undefined };
}
