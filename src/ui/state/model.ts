import type { SchemaData } from '../../rules';
import type { SettingTranslations } from '../../rules/translations';

export interface Definition {
  label: string | null;
  group: string | null;
  unit: string | null;
  hidden: boolean;
  deprecated: string | null;
  secret: boolean;
  partnerOverride: boolean;
  overrideBy: string | null;
  suggests: boolean;
  defaultValue: string | null;
  position: number;
  schema: SchemaData;
}

export interface Setting {
  name: string;
  category: string;
  description: string | null;
  value: string | null;
  inheritedValue: string | null;
  hasValue: boolean;
  secret: boolean;
  source: 'UNSET' | 'DEFAULT' | 'GLOBAL' | 'DOMAIN' | 'PARTNER';
  lockedBy: 'GLOBAL' | 'DOMAIN' | null;
  version: number;
  writable: boolean;
  overrideCount: number;
  definition: Definition | null;
}

export interface Suggestion {
  value: string;
  label: string | null;
}

export interface Party {
  id: string;
  name: string | null;
}

export interface Context {
  domain: Party;
  user: Party;
  partner: Party | null;
  timezone: string | null;
  canWrite: boolean;
  allowsUndeclared: boolean;
  allowsAnyPartner: boolean;
  messages: Record<string, string> | null;
  language: string;
  languages: string[];
  translations: SettingTranslations;
  jsonDepth: number;
  mediaBytes: number;
  mediaPath: string;
}

export interface Issue {
  severity: 'BLOCKER' | 'WARNING';
  message: string;
  path: readonly string[];
}

export interface Violation extends Issue {
  name: string | null;
  partnerDomainId: string | null;
  index: number | null;
  row: number | null;
  code: string;
}

export interface Diff {
  name: string;
  previousName?: string | null;
  partnerDomainId: string | null;
  action: 'CREATE' | 'UPDATE' | 'DELETE';
  before: string | null;
  after: string | null;
  secret: boolean;
}

export interface ChangeResult {
  revision: number;
  changes: Diff[];
  violations: Violation[];
}

export interface HistoryEntry extends Diff {
  revision: number;
  user: Party | null;
  comment: string | null;
  at: number;
}

export const isBlocker = ({ severity }: Issue): boolean => severity === 'BLOCKER';
