import { once } from 'node:events';
import type { SettingRowCount } from '../setting/core/results';
import type { SettingViolation } from '../setting/core/violation';

/** Waits for a slow reader, so that a long report is not held in memory. */
export async function print(text: string): Promise<void> {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function rowsAndDomains({ rows, domains }: SettingRowCount): string {
  return `${counted(rows, 'row')} in ${counted(domains, 'domain')}`;
}

/** Stored text can hold anything, and must not drive the terminal. */
export function oneLine(text: string): string {
  return text.replaceAll(/\p{Cc}+/gu, ' ');
}

export function subjectOf({ name, partnerDomainId }: Pick<SettingViolation, 'name' | 'partnerDomainId'>): string {
  return [name, partnerDomainId && `for ${partnerDomainId}`].filter(Boolean).join(' ');
}

export function lineOf(violation: SettingViolation, domainId?: string): string {
  const place = [domainId, violation.row !== null && `row ${violation.row}`, subjectOf(violation)]
    .filter(Boolean)
    .join(', ');
  return `${oneLine(`${violation.severity} ${place && `${place}: `}${violation.message}`)}\n`;
}
