import { formatRowList } from '../rules/row-list';
import { GLOBAL_ID } from '../setting/model/level';
import type { SettingDiff, SettingRowCount } from '../setting/model/results';
import type { SettingViolation } from '../setting/model/violation';
import { clearProgress } from './progress-line';
import { writeResult } from './standard-output';

const SHOWN_CHARACTERS = 80;

/** Prints a part of the command's result. */
export function print(text: string | Buffer): Promise<void> {
  clearProgress();
  return writeResult(text);
}

export function printLine(text: string): Promise<void> {
  return print(`${oneLine(text)}\n`);
}

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

export function rowsAndDomains({ rows, domains }: SettingRowCount): string {
  return `${counted(rows, 'row')} in ${counted(domains, 'domain')}`;
}

/** Replaces control characters with spaces. Stored text can hold anything, and must not drive the terminal. */
export function oneLine(text: string): string {
  return text.replaceAll(/\p{Cc}+/gu, ' ');
}

export function describeSubject(subject: Pick<SettingViolation, 'name' | 'partnerDomainId' | 'level'>): string {
  const { name, partnerDomainId, level } = subject;
  const whom = partnerDomainId ?? (level?.id && `${level.kind} ${level.id}`);
  return [name, whom && `for ${whom}`].filter(Boolean).join(' ');
}

export function domainTitle(domainId: string): string {
  return domainId === GLOBAL_ID ? 'The global level' : domainId;
}

function changeLine(change: SettingDiff): string {
  const shown = (text: string | null): string =>
    change.secret
      ? '[secret]'
      : JSON.stringify(text && text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text);
  const lock = change.locked === undefined ? '' : change.locked ? ', locked' : ', unlocked';
  return `${change.action} ${describeSubject(change)}: ${shown(change.before)} → ${shown(change.after)}${lock}`;
}

export function violationLine(violation: SettingViolation, domainId = violation.domainId): string {
  const rows = formatRowList(violation);
  const place = [
    domainId === GLOBAL_ID ? 'global' : domainId,
    rows ? `rows ${rows}` : violation.row !== null && `row ${violation.row}`,
    describeSubject(violation),
  ]
    .filter(Boolean)
    .join(', ');
  return `${violation.severity} ${place && `${place}: `}${violation.message}`;
}

export async function printOutcome(
  changes: readonly SettingDiff[],
  violations: readonly SettingViolation[],
): Promise<void> {
  for (const change of changes) await printLine(changeLine(change));
  for (const violation of violations) await printLine(violationLine(violation));
}
