import type { SettingDomain, SettingUser } from '../../model/identity';

export interface SettingSuggestion {
  /** The value as it would be stored. */
  value: string;
  /** Shown beside the value. */
  label?: string | null;
}

export interface SettingSuggestContext {
  /** The caller's domain. Give choices of this domain only. Its id is empty for a caller who may write only the global level. */
  domain: SettingDomain;
  user?: SettingUser;
  /** Set for a partner's user, who may have to see fewer choices than the domain has. */
  partnerDomain?: SettingDomain;
  /** Choices past this many are dropped. */
  limit: number;
  /** Aborted when the time is up. */
  signal: AbortSignal;
}

/** Gives choices from the host's data for what someone has typed so far. They only help: the rules still decide. */
export type SettingSuggester = (
  search: string,
  context: SettingSuggestContext,
) => readonly (SettingSuggestion | string)[] | Promise<readonly (SettingSuggestion | string)[]>;
