/** From this magnitude on, a double cannot tell one tenth from the next. */
const NO_ROOM_FOR_DECIMALS = 1e15;

/**
 * Tells what is lost when a number's text is read as a double: only far decimal places, or the value itself. Returns undefined if the
 * double is written back with the same digits, as 0.1 is.
 */
export function precisionLoss(text: string): 'decimals' | 'value' | undefined {
  if (text.length <= 15 && !/e/i.test(text)) return undefined;
  const value = Math.abs(Number(text));
  if (!Number.isFinite(value)) return undefined;
  const written = canonicalDigits(text);
  if (written === canonicalDigits(String(value))) return undefined;
  if (Number.isInteger(value) && written === canonicalDigits(String(BigInt(value)))) return undefined;
  return value === 0 || value >= NO_ROOM_FOR_DECIMALS ? 'value' : 'decimals';
}

/** Spells equal magnitudes alike: the digits without outer zeros, and then the position of the first digit. */
function canonicalDigits(text: string): string {
  const [mantissa = '', exponent = '0'] = text.trim().replace(/^-/, '').split(/e/i);
  const [whole = '', fraction = ''] = mantissa.split('.');
  const digits = whole + fraction;
  const first = digits.search(/[1-9]/);
  if (first === -1) return '0';
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return `${digits.slice(first, end)}e${whole.length - first + Number(exponent)}`;
}
