import type { Wording } from '../../rules/language';
import { DOMAIN, fromSettingLevel, type Level, partnerIdOf, type SettingLevel, toSettingLevel } from './level';

export type SettingSeverity = 'BLOCKER' | 'WARNING';

export interface SettingViolation {
  /** The setting's name. Null if the violation is about the write as a whole. */
  name: string | null;
  partnerDomainId: string | null;
  /** The level of the value. Null if the violation is not about one level. */
  level?: SettingLevel | null;
  /** Only in a global write: the domain in which that write would cause the violation. */
  domainId?: string;
  /** The position of the change in the write's list of changes, counted from 0. */
  index: number | null;
  /** The row of an imported file, as a spreadsheet numbers it. */
  row: number | null;
  /** The keys that lead to the faulty part of a JSON value. Empty if the whole value is meant. */
  path: string[];
  code: string;
  severity: SettingSeverity;
  message: string;
  /** The rule's parameters, such as `{ min: 1, max: 1000 }`. */
  params: Record<string, unknown> | null;
}

/** A message in English, with what its translation needs to know. */
export interface Message {
  message: string;
  /** Present if the message has built-in translations. `worded` sets it. */
  wording?: Wording;
  /** True if the host may have written the message, as it writes a validator's. */
  fromHost?: boolean;
}

/** What a check has found wrong. `violationAt` adds the place in the write. */
export interface Finding extends Message, Partial<Pick<SettingViolation, 'severity' | 'path' | 'params'>> {
  code: string;
}

export interface Place {
  name?: string | null;
  level?: Level;
  index?: number;
  row?: number;
}

/** Hosts and clients get every field of a violation, so what only translation needs is kept beside it. */
const messages = new WeakMap<SettingViolation, Message>();

export function violationAt(place: Place, finding: Finding): SettingViolation {
  const violation = {
    name: place.name ?? null,
    partnerDomainId: partnerIdOf(place.level ?? DOMAIN) ?? null,
    level: place.level ? toSettingLevel(place.level) : null,
    index: place.index ?? null,
    row: place.row ?? null,
    path: finding.path ?? [],
    code: finding.code,
    severity: finding.severity ?? 'BLOCKER',
    message: finding.message,
    params: finding.params ?? null,
  };
  messages.set(violation, finding);
  return violation;
}

/** Copies a violation, and replaces some fields or the message. A spread would lose the template of its message. */
export function amended(
  violation: SettingViolation,
  fields: Partial<Omit<SettingViolation, 'message'>>,
  message = messageBehind(violation),
): SettingViolation {
  const copy = { ...violation, ...fields, message: message.message };
  messages.set(copy, message);
  return copy;
}

export function messageBehind(violation: SettingViolation): Message {
  return messages.get(violation) ?? { message: violation.message, fromHost: true };
}

export function levelOf({ level }: SettingViolation): Level {
  return level ? fromSettingLevel(level) : DOMAIN;
}

export function isBlocker(finding: Pick<Finding, 'severity'>): boolean {
  return finding.severity !== 'WARNING';
}
