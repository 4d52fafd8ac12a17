import type { Language } from '../../rules/language';
import { DOMAIN, fromSettingLevel, type Level, partnerIdOf, type SettingLevel, toSettingLevel } from './level';

export type SettingSeverity = 'BLOCKER' | 'WARNING';

export interface SettingViolation {
  /** Null when the write as a whole is meant. */
  name: string | null;
  partnerDomainId: string | null;
  /** Null when no one level is meant. */
  level?: SettingLevel | null;
  /** Present if a global write would break this domain. */
  domainId?: string;
  /** Position in the write's input list. */
  index: number | null;
  /** Row in an imported file, as a spreadsheet numbers it. */
  row: number | null;
  /** Place inside a JSON value. */
  path: string[];
  code: string;
  severity: SettingSeverity;
  message: string;
  /** The rule's settings, such as `{ min: 1, max: 1000 }`. */
  params: Record<string, unknown> | null;
}

/** What is wrong, before it is known where. */
export type Finding = Pick<SettingViolation, 'code' | 'message'> &
  Partial<Pick<SettingViolation, 'severity' | 'path' | 'params'>>;

export interface Place {
  name?: string | null;
  level?: Level;
  index?: number;
  row?: number;
}

export function violationAt(place: Place, finding: Finding): SettingViolation {
  return {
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
}

export function levelOf({ level }: SettingViolation): Level {
  return level ? fromSettingLevel(level) : DOMAIN;
}

export function isBlocker(finding: Pick<Finding, 'severity'>): boolean {
  return finding.severity !== 'WARNING';
}

/** The rules word their own messages. This translates the others: those of validators, and the module's refusals. */
export function inLanguage(violations: SettingViolation[], language: Language | undefined): SettingViolation[] {
  return language ? violations.map((each) => ({ ...each, message: language.message(each.message) })) : violations;
}
