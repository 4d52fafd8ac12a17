import type { VIOLATION } from '../../contract/common';
import type { InCode } from '../../contract/shape';
import type { Wording } from '../../rules/language';
import { DOMAIN, fromSettingLevel, type Level, partnerIdOf, toSettingLevel } from './level';

/**
 * A rule's or a validator's objection, with its place. `index` is the position in the write's list of changes, `row` the row in an imported
 * file, and `path` the place inside a JSON value. `name` is null when the write as a whole is meant. `domainId` is present if a global write
 * would break that domain. `params` has the rule's settings, such as `{ min: 1, max: 1000 }`.
 */
export interface SettingViolation extends InCode<typeof VIOLATION> {}

export type SettingSeverity = SettingViolation['severity'];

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

/** Each violation's `Message`, which translation needs. It is no field of the violation, as hosts and clients get all of those fields. */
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

export function violationLevel({ level }: SettingViolation): Level {
  return level ? fromSettingLevel(level) : DOMAIN;
}

export function isBlocker(finding: Pick<Finding, 'severity'>): boolean {
  return finding.severity !== 'WARNING';
}
