import isIPRange from 'validator/lib/isIPRange';

/** A zone, as in `fe80::%eth0/64`, belongs to one machine's address and not to a range. */
export const isCidr = (text: string): boolean => !text.includes('%') && isIPRange(text);

/** Whether a valid range is written with an address other than the range's first, as `192.0.2.7/24` is. */
export function hasHostBits(range: string): boolean {
  const [address = '', prefix] = range.split('/');
  return addressBits(address).includes('1', Number(prefix));
}

/** The 32 or 128 binary digits of an address. */
function addressBits(address: string): string {
  const [before = '', after = ''] = address.split('::').map((half) => half.split(':').map(groupBits).join(''));
  return before.padEnd((address.includes(':') ? 128 : 32) - after.length, '0') + after;
}

/** A group is hexadecimal digits or a whole IPv4 address. An IPv6 address may end in an IPv4 address too. */
function groupBits(group: string): string {
  const [radix, width] = group.includes('.') ? [10, 8] : [16, 16];
  const bitsOfPart = (part: string): string => part && Number.parseInt(part, radix).toString(2).padStart(width, '0');
  return group.split('.').map(bitsOfPart).join('');
}
