import { Inject, Injectable } from '@nestjs/common';
import type { OverrideAnswer, SettingAnswer } from '../../../contract/features/things-factory';
import { EffectiveValues } from '../../engine/read/effective-values';
import type { ListedLevels } from '../../engine/read/level-directory';
import { described, toSetting } from '../../engine/read/row-views';
import type { ListedRow } from '../../engine/store/list-rows';
import type { SettingRow } from '../../engine/store/setting-row';
import type { WriteResult } from '../../engine/write/write-result';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import { idAndName } from '../../model/identity';
import { DOMAIN, partnerIdOf } from '../../model/level';
import type { SettingViolation } from '../../model/violation';

/** Every stored row that a client gets passes here, where a secret loses its value. */
@Injectable()
export class Answers {
  constructor(@Inject(EffectiveValues) private readonly values: EffectiveValues) {}

  setting(row: SettingRow, caller: Caller, warnings: SettingViolation[] = []): SettingAnswer {
    const setting = toSetting(row, idAndName(caller.target.domain), this.values.shown(row));
    // The writers are copied, as the cache holds these very objects.
    const [creator, updater] = [caller.seenWriter(row.creator), caller.seenWriter(row.updater)];
    return Object.assign(setting, { creator: creator && { ...creator }, updater: updater && { ...updater }, warnings });
  }

  override(
    { row, base }: ListedRow,
    caller: Caller,
    listed: ListedLevels,
    warnings?: SettingViolation[],
  ): OverrideAnswer {
    // A partner's user sees its own value wherever the setting appears.
    const shown = base && caller.target.level !== DOMAIN ? { ...base, value: row.value } : base;
    return {
      ...this.setting(row, caller, warnings),
      partnerDomain: idAndName(listed.describe(row.level)),
      partnerDomainId: partnerIdOf(row.level) as string,
      setting: shown ? this.setting(shown, caller) : null,
      settingId: base?.id ?? null,
    };
  }

  /** The rows that a write has left, with the new rows first. A warning about the write as a whole goes with each row. */
  saved(changes: readonly Change[], result: WriteResult, caller: Caller): SettingAnswer[] {
    const warnings = new Map<number | null | undefined, SettingViolation[]>();
    for (const warning of result.violations)
      warnings.set(warning.index, [...(warnings.get(warning.index) ?? []), warning]);

    const creates = ({ kind }: Change): boolean => kind === 'create' || kind === 'create-override';
    return [...changes.filter(creates), ...changes.filter((change) => !creates(change))].map(({ index }) => {
      const row = result.saved.get(index) as SettingRow;
      const own = [...(warnings.get(index) ?? []), ...(warnings.get(null) ?? [])];
      if (row.level === DOMAIN) return this.setting(row, caller, own);
      const listed = {
        row: described(row, result.proposed, this.values.definitions),
        base: result.proposed.row(DOMAIN, row.name),
      };
      return this.override(listed, caller, result.listed, own);
    });
  }
}
