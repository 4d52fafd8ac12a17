import { isRecord, isThenable } from '../../rules/objects';
import type { SettingConfig } from '../config/options';
import type { LevelCatalog } from '../engine/registry/level-catalog';
import { Caller } from '../model/caller';
import { requireId, type SettingDomain, type SettingUser } from '../model/identity';
import {
  DOMAIN,
  GLOBAL,
  GLOBAL_ID,
  isOverride,
  kindOf,
  type Level,
  overrideLevel,
  PARTNER,
  partnerLevel,
  type Viewpoint,
} from '../model/level';
import { badLevel, requestedLevel } from '../model/requested-level';
import { isId } from '../model/text';
import type { SettingScope, SettingWriteOptions } from './service.types';

// Works out whom a `SettingService` call is for: from the call's own options, else from the module's `current`, else from its `defaultDomain`.

/** Fills in a call's options from `current`, unless the call names a domain: the current partner, user and transaction may be another domain's. */
export function withCurrent<T extends SettingWriteOptions>(given: T, { current }: SettingConfig): T {
  if (!current || (given.domain !== undefined && given.domain !== null)) return given;
  const found = current();
  if (found === undefined || found === null) return given;
  if (typeof found !== 'object' || isThenable(found)) {
    throw new TypeError(
      'The option "current" must give an object such as { domain }, or undefined. It cannot be async.',
    );
  }
  const { partner = given.level ? undefined : found.partner, user = found.user, manager = found.manager } = given;
  const whom = isRecord(given.for) && found.for ? { ...found.for, ...given.for } : (given.for ?? found.for);
  return { ...given, domain: found.domain ?? given.domain, partner, for: whom, user, manager };
}

/** Like `withCurrent`, for a read. A partner in the call's own `for` also comes before the current partner. */
export function withCurrentReader(given: SettingScope, config: SettingConfig): SettingScope {
  const scope = withCurrent(given, config);
  const namesPartner = scope !== given && isRecord(given.for) && PARTNER in given.for;
  return namesPartner ? { ...scope, partner: given.partner } : scope;
}

/**
 * The scope of a read. While a global write is validated, a validator that names no domain reads the domain being checked, not the writer's domain.
 * @param checked - That domain's id, which is empty for the global level.
 */
export function forRead(given: SettingScope, config: SettingConfig, checked: string | undefined): SettingScope {
  if (checked === undefined) return withCurrentReader(given, config);
  const domain = given.domain ?? checked;
  return toDomainObject(domain).id === GLOBAL_ID ? { level: { kind: GLOBAL } } : { ...given, domain };
}

export function trustedCaller(
  { domain, level, user }: SettingScope & { user?: SettingUser },
  config: SettingConfig,
): Caller {
  if (level?.kind === GLOBAL) return Caller.trustedIn(GLOBAL_ID, user);
  const given = domain ?? config.defaultDomain;
  if (given !== undefined) return Caller.trusted(toDomainObject(given), user);
  throw new TypeError(
    config.current
      ? 'The option "current" gave no domain here. Name the domain, as in { domain: "acme" }.'
      : 'Name the domain, as in { domain: "acme" }, or give SettingModule the option "defaultDomain" or "current".',
  );
}

export function domainToRead({ domain, level }: SettingScope, config: SettingConfig): string {
  return trustedCaller({ domain, level }, config).domainId;
}

export function levelInScope({ partner, level }: SettingScope): Level {
  if (partner === undefined || partner === null) return (level && requestedLevel(undefined, level)) || DOMAIN;
  const id = isId(partner) ? partner : requireId(toDomainObject(partner), PARTNER);
  return level ? (requestedLevel(id, level) as Level) : partnerLevel(id);
}

/** The levels that a read is for. A `level` or a `partner` comes before the same kind in `for`. */
export function viewpointInScope(scope: SettingScope, levels: LevelCatalog): Viewpoint {
  const level = scope.level ? levels.known(levelInScope(scope)) : levelInScope(scope);
  if (!scope.for || (scope.level && !isOverride(level))) return level;
  if (typeof scope.for !== 'object') throw badLevel('"for" takes an id for each kind, as in { user: "ada" }.');
  const byKind = new Map<string, Level>();
  for (const kind in scope.for) {
    const holder = scope.for[kind];
    levels.requireKind(kind);
    if (holder !== undefined && holder !== null)
      byKind.set(kind, overrideLevel(kind, requireId(toDomainObject(holder), kind)));
  }
  return isOverride(level) ? byKind.set(kindOf(level), level) : byKind;
}

export function requireDomainId(domain: string | SettingDomain): string {
  return requireId(toDomainObject(domain), 'domain');
}

function toDomainObject(domain: string | SettingDomain): SettingDomain {
  return typeof domain === 'object' ? domain : { id: domain };
}
