import { requireId, type SettingDomain, type SettingIdentity } from './identity';
import { DOMAIN, GLOBAL, GLOBAL_ID, type Level, overrideLevel, PARTNER, USER } from './level';

/** What a call acts on: the global level, or a domain, or the part of a domain that the actor is confined to. */
export interface Target {
  /** The host's own object, which validators and hooks get. */
  readonly domain: SettingDomain;
  readonly domainId: string;
  /** The highest level that the call can reach. For a partner's own user, it is that partner's level. */
  readonly level: Level;
  readonly partnerDomain?: SettingDomain;
  /** The levels of the actor's own user, partner, site and the like in this domain, by kind. */
  readonly ownLevels: ReadonlyMap<string, Level>;
  /** The operation's privilege, if the actor lacks it. Such an actor was admitted only for its own levels or for the global level. */
  readonly lacks?: string;
}

const NO_LEVELS: Target['ownLevels'] = new Map();

export const GLOBAL_TARGET: Target = {
  domain: Object.freeze({ id: GLOBAL_ID }),
  domainId: GLOBAL_ID,
  level: GLOBAL,
  ownLevels: NO_LEVELS,
};

export function wholeDomain(domain: SettingDomain): Target {
  if (domain === GLOBAL_TARGET.domain) return GLOBAL_TARGET;
  return { domain, domainId: requireId(domain, 'domain'), level: DOMAIN, ownLevels: NO_LEVELS };
}

/** The domain that a user is signed in to, confined to the user's partner if there is one. */
export function signedInTarget({ domain, user, partnerDomain, levels }: SettingIdentity): Target {
  const ownLevels = new Map<string, Level>();
  for (const [kind, holder] of Object.entries({ ...levels, [USER]: user, [PARTNER]: partnerDomain })) {
    if (holder) ownLevels.set(kind, overrideLevel(kind, requireId(holder, kind)));
  }
  const level = ownLevels.get(PARTNER) ?? DOMAIN;
  return { domain, domainId: requireId(domain, 'domain'), level, partnerDomain: partnerDomain ?? undefined, ownLevels };
}
