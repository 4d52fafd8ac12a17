import { Inject, Injectable } from '@nestjs/common';
import { type Caller, idOf } from '../core/caller';
import type { SettingDomain } from '../core/identity';
import { DOMAIN, type Level, partnerIdOf, partnerLevel } from '../core/level';
import { toSettingError } from '../core/log';
import { SettingConfig } from '../core/options';

/** A domain's partners as the host knows them. */
export class Partners {
  constructor(
    private readonly caller: Caller,
    /** Absent when the host keeps no list, and any id will do. */
    readonly listed?: ReadonlyMap<Level, SettingDomain>,
  ) {}

  accepts(level: Level): boolean {
    return this.listed?.has(level) ?? true;
  }

  /** The same partners, and these too if the host's list lacks them. */
  including(levels: readonly Level[]): Partners {
    const more = levels.filter((level) => level !== DOMAIN && !this.accepts(level));
    if (more.length === 0) return this;
    return new Partners(
      this.caller,
      new Map([...(this.listed ?? []), ...more.map((level) => [level, this.describe(level)] as const)]),
    );
  }

  /** The host's own object, where there is one. */
  describe(level: Level): SettingDomain {
    const own = level === this.caller.level ? this.caller.partnerDomain : undefined;
    return this.listed?.get(level) ?? own ?? { id: partnerIdOf(level) as string };
  }
}

@Injectable()
export class PartnerDirectory {
  constructor(@Inject(SettingConfig) private readonly config: SettingConfig) {}

  async of(caller: Caller): Promise<Partners> {
    const listPartners = this.config.levels.get('partner')?.list as ((domain: SettingDomain) => SettingDomain[]) | undefined;
    if (!listPartners) return new Partners(caller);
    try {
      const listed = await listPartners(caller.domain);
      return new Partners(caller, new Map(listed.map((partner) => [partnerLevel(idOf(partner, 'partner')), partner])));
    } catch (error) {
      throw toSettingError(error, 'Listing the partners');
    }
  }
}
