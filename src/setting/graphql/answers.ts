import type { Caller } from '../core/caller';
import type { SettingDomain } from '../core/identity';
import type { Setting } from '../core/setting';
import type { SettingViolation } from '../core/violation';
import type { Partners } from '../read/partner-directory';
import { described, settingOf } from '../read/row-views';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import type { ListedRow } from '../store/list-rows';
import { OWN, type SettingRow } from '../store/setting-row';
import type { Change } from '../write/change';
import type { WriteResult } from '../write/write-result';

export interface SettingAnswer extends Setting {
  warnings: SettingViolation[];
}

export interface OverrideAnswer extends SettingAnswer {
  partnerDomain: SettingDomain;
  partnerDomainId: string;
  setting: SettingAnswer | null;
  settingId: string | null;
}

export function settingAnswer(row: SettingRow, caller: Caller, warnings: SettingViolation[] = []): SettingAnswer {
  return Object.assign(settingOf(row, caller.domain), { warnings });
}

export function overrideAnswer(
  { row, base }: ListedRow,
  caller: Caller,
  partners: Partners,
  warnings?: SettingViolation[],
): OverrideAnswer {
  // A partner's user sees its own value wherever the setting appears.
  const shown = base && caller.partnerId !== undefined ? { ...base, value: row.value } : base;
  return {
    ...settingAnswer(row, caller, warnings),
    partnerDomain: partners.describe(row.partnerId),
    partnerDomainId: row.partnerId,
    setting: shown ? settingAnswer(shown, caller) : null,
    settingId: base?.id ?? null,
  };
}

/** The rows that a write left, creates first. A warning about the write as a whole goes with each of them. */
export function savedAnswers(
  changes: readonly Change[],
  result: WriteResult,
  caller: Caller,
  definitions: DefinitionCatalog,
): SettingAnswer[] {
  const warnings = new Map<number | null, SettingViolation[]>();
  for (const warning of result.violations)
    warnings.set(warning.index, [...(warnings.get(warning.index) ?? []), warning]);

  const creates = ({ kind }: Change): boolean => kind === 'create' || kind === 'create-override';
  return [...changes.filter(creates), ...changes.filter((change) => !creates(change))].map(({ index }) => {
    const row = result.saved.get(index) as SettingRow;
    const own = [...(warnings.get(index) ?? []), ...(warnings.get(null) ?? [])];
    if (row.partnerId === OWN) return settingAnswer(row, caller, own);
    const listed = { row: described(row, result.proposed, definitions), base: result.proposed.row(OWN, row.name) };
    return overrideAnswer(listed, caller, result.partners, own);
  });
}
