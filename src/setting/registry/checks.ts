import type { NewSetting, Setting, SettingPatch } from '../core/setting';
import type { Finding } from '../core/violation';
import type { NamedValidator, Registered, ValidatorCatalog } from './validator-catalog';
import type { SettingBatchValidator, SettingCreateValidator, SettingValidationContext } from './validator.types';

/** A validator with its arguments. Each call gets copies, so that no validator can alter what the next one sees. */
export interface Check {
  label: string;
  /** The setting that it speaks of, or null for the write as a whole. */
  name: string | null;
  call(context: SettingValidationContext): unknown;
  /** For an edit that leaves the value alone: the same call, as though nothing had been edited. */
  unedited?: Check;
  /** A validator that fails has not judged the new category, so its failure is never excused. */
  recategorises?: boolean;
  /** For a cross validator: the settings that it is registered for. */
  reads?: readonly string[];
}

/** The answer of a check that can have several things to say. */
export class Findings {
  constructor(readonly list: readonly Finding[]) {}
}

export function checksOfCreate(catalog: ValidatorCatalog, setting: NewSetting): Check[] {
  return catalog.named(setting.name, 'create').map(({ validator, label }) => ({
    label,
    name: setting.name,
    call: (context) => (validator as SettingCreateValidator)({ ...setting }, context),
  }));
}

/** A rename is checked as a create of the new name. */
export function checksOfUpdate(catalog: ValidatorCatalog, existing: Setting, patch: SettingPatch): Check[] {
  const proposed = applyPatch(existing, patch);
  if (proposed.name !== existing.name) return checksOfCreate(catalog, proposed);

  const sameValue = (proposed.value ?? null) === (existing.value ?? null);
  return catalog.named(existing.name, 'update').map((entry) => {
    const check = updateCheck(catalog, entry, existing, patch);
    if (sameValue) check.unedited = updateCheck(catalog, entry, existing, withoutEdits(existing, patch));
    check.recategorises = proposed.category !== existing.category;
    return check;
  });
}

/** A new override is a new row, and for its partner also an update of the inherited value. It must pass as both. */
export function checksOfNewOverride(catalog: ValidatorCatalog, override: NewSetting, inherited?: Setting): Check[] {
  const checks = checksOfCreate(catalog, override);
  if (!inherited) return checks;
  const patch = { id: inherited.id, value: override.value };
  const updaters = catalog.named(override.name, 'update').filter(({ validator }) => !catalog.takesProposed(validator));
  return [...checks, ...updaters.map((entry) => updateCheck(catalog, entry, inherited, patch))];
}

export function checkOfBatch(
  { validator, label }: Registered<SettingBatchValidator>,
  patches: readonly SettingPatch[],
  existingById: ReadonlyMap<string, Setting>,
): Check {
  return {
    label,
    name: null,
    call: (context) =>
      validator(
        patches.map((patch) => ({ ...patch })),
        new Map(existingById),
        context,
      ),
  };
}

export function applyPatch(existing: Setting, patch: SettingPatch): NewSetting {
  return {
    name: patch.name ?? existing.name,
    category: patch.category ?? existing.category,
    description: patch.description === undefined ? existing.description : patch.description,
    value: patch.value === undefined ? existing.value : patch.value,
  };
}

function updateCheck(
  catalog: ValidatorCatalog,
  { validator, label }: NamedValidator,
  existing: Setting,
  patch: SettingPatch,
): Check {
  return {
    label,
    name: existing.name,
    call: catalog.takesProposed(validator)
      ? (context) => validator(applyPatch(existing, patch), context)
      : (context) => validator({ ...existing }, { ...patch }, context),
  };
}

function withoutEdits(existing: Setting, patch: SettingPatch): SettingPatch {
  const unedited = { ...patch };
  if (patch.category !== undefined) unedited.category = existing.category;
  if (patch.description !== undefined) unedited.description = existing.description;
  return unedited;
}
