import { isThenable } from '../rules/objects';
import { Caller, idOf } from './core/caller';
import type { SettingDomain, SettingUser } from './core/identity';
import { DOMAIN, type Level, partnerLevel } from './core/level';
import type { SettingConfig } from './core/options';
import { isId } from './core/text';
import type { SettingScope, SettingWriteOptions } from './service.types';

// Whom a `SettingService` call is for: from its own options, else from the module's `current`, else from its `defaultDomain`.

/** A call that names a domain takes nothing from `current`, whose partner, user and transaction may be another domain's. */
export function withCurrent<T extends SettingWriteOptions>(given: T, { current }: SettingConfig): T {
  if (!current || (given.domain !== undefined && given.domain !== null)) return given;
  const found = current();
  if (found === undefined || found === null) return given;
  if (typeof found !== 'object' || isThenable(found)) {
    throw new TypeError(
      'The option "current" must give an object such as { domain }, or undefined. It cannot be async.',
    );
  }
  const { partner = found.partner, user = found.user, manager = found.manager } = given;
  return { ...given, domain: found.domain ?? given.domain, partner, user, manager };
}

export function callerOf({ domain, user }: SettingScope & { user?: SettingUser }, config: SettingConfig): Caller {
  const given = domain ?? config.defaultDomain;
  if (given !== undefined) return Caller.trusted(objectOf(given), user);
  throw new TypeError(
    config.current
      ? 'The option "current" gave no domain here. Name the domain, as in { domain: "acme" }.'
      : 'Name the domain, as in { domain: "acme" }, or give SettingModule the option "defaultDomain" or "current".',
  );
}

export function levelOf({ partner }: SettingScope): Level {
  if (partner === undefined || partner === null) return DOMAIN;
  return partnerLevel(isId(partner) ? partner : idOf(objectOf(partner), 'partner'));
}

export function domainIdOf(domain: string | SettingDomain): string {
  return idOf(objectOf(domain), 'domain');
}

function objectOf(domain: string | SettingDomain): SettingDomain {
  return typeof domain === 'object' ? domain : { id: domain };
}
