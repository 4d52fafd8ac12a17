import { type Caller, MUTATION } from '../core/caller';
import { idAndName, type SettingDomain, type SettingUser } from '../core/identity';
import { PARTNER } from '../core/level';
import type { SettingConfig } from '../core/options';

/** Who the caller is, and what a form needs in order to judge as the server does. */
export interface ContextAnswer {
  domain: SettingDomain;
  user: SettingUser | null;
  partner: SettingDomain | null;
  timezone: string | null;
  canWrite: boolean;
  allowsUndeclared: boolean;
  allowsAnyPartner: boolean;
  messages: Record<string, string> | null;
  jsonDepth: number;
  mediaBytes: number;
  mediaPath: string;
}

/** @param mediaPath - From the root of the server. */
export function contextAnswer(caller: Caller, config: SettingConfig, mediaPath: string): ContextAnswer {
  const { undeclared, levels, messages, limits } = config;
  return {
    domain: idAndName(caller.domain),
    user: caller.signature(),
    partner: caller.partnerDomain ? idAndName(caller.partnerDomain) : null,
    timezone: caller.domain.timezone ?? null,
    canWrite: caller.can(MUTATION),
    allowsUndeclared: undeclared === 'allow',
    allowsAnyPartner: !levels.get(PARTNER)?.list,
    messages: messages ? { ...messages } : null,
    jsonDepth: limits.jsonDepth,
    mediaBytes: limits.mediaBytes,
    mediaPath,
  };
}
