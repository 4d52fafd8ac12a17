import type { SchemaData } from '../../rules';
import type { SettingTranslations } from '../../rules/translations';

export interface Definition {
  label: string | null;
  group: string | null;
  unit: string | null;
  hidden: boolean;
  deprecated: string | null;
  secret: boolean;
  global: boolean;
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
  source: 'UNSET' | 'DEFAULT' | 'GLOBAL' | 'DOMAIN' | 'PARTNER' | 'OVERRIDE';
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

export interface Level {
  kind: string;
  id?: string | null;
  name?: string | null;
}

/** A kind of level that the visitor can use. */
export interface Kind {
  kind: string;
  label: string | null;
  /** The host lists them, and takes no other id. */
  listed: boolean;
  /** The visitor may choose any level of it. */
  reachable: boolean;
  ownId: string | null;
}

export interface Override {
  level: Level;
  value: string | null;
}

export interface Page<Item> {
  items: Item[];
  next: string | null;
}

export interface Context {
  domain: Party;
  user: Party;
  partner: Party | null;
  timezone: string | null;
  canRead: boolean;
  canWrite: boolean;
  allowsUndeclared: boolean;
  kinds: Kind[];
  stamp: string;
  messages: Record<string, string> | null;
  language: string;
  languages: string[];
  translations: SettingTranslations;
  jsonDepth: number;
  mediaBytes: number;
  mediaPath: string;
  eventsPath: string | null;
  subscriptionsPath: string | null;
}

export interface Issue {
  severity: 'BLOCKER' | 'WARNING';
  message: string;
  path: readonly string[];
  /** Absent if the page itself has raised the issue. */
  code?: string;
  /** Listed below the message. */
  details?: string[];
}

export interface Violation extends Issue {
  name: string | null;
  level: Level | null;
  /** The domain that a global change would break. */
  domainId: string | null;
  index: number | null;
  row: number | null;
  code: string;
  params: Record<string, unknown> | null;
}

export interface Diff {
  name: string;
  previousName?: string | null;
  level: Level;
  locked: boolean | null;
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

export const isBlocker = ({ severity }: Pick<Issue, 'severity'>): boolean => severity === 'BLOCKER';
export const hasBlocker = (issues: readonly Issue[]): boolean => issues.some(isBlocker);

/** Enough of the context to tell that something has changed. */
export type Stamp = Pick<Context, 'domain' | 'user' | 'partner' | 'stamp'> & { kinds: Pick<Kind, 'ownId'>[] };

/** Text that is the same for as long as the visitor is. */
export function visitorOf({ domain, user, partner, kinds }: Stamp): string {
  return JSON.stringify([domain.id, user.id, partner?.id, kinds.map(({ ownId }) => ownId)]);
}
