import type { NewSetting, Setting, SettingPatch } from '../../model/setting';
import type { Finding } from '../../model/violation';
import type { BatchValidator, NamedValidator, ValidatorCatalog } from './validator-catalog';
import type { SettingCreateValidator, SettingValidationContext } from './validator.types';

/** A validator with its arguments. Each call gets copies, so that no validator can alter what the next validator sees. */
export interface ValidatorCall {
  label: string;
  /** The host's function, or the definition whose rules the call runs. */
  source: object;
  /** The setting that the call judges, or null for the write as a whole. */
  name: string | null;
  invoke(context: SettingValidationContext): unknown;
  /** For an edit of the category or description alone: the same call without the edit, to tell old faults from new ones. */
  unedited?: ValidatorCall;
  /** Whether the edit changes the category. If the validator then throws, nothing has checked the new category, so the edit is refused. */
  recategorises?: boolean;
  /** For a cross validator: the settings that it is registered for. */
  reads?: readonly string[];
  /** For a batch validator: the settings that it says it reads, if it does. */
  batchNames?: readonly string[];
  /** Whether the call runs only the module's own rules, and none of the host's code. */
  builtIn?: boolean;
}

/** The answer of a definition's rules, which can find several faults at once. */
export class Findings {
  constructor(readonly list: readonly Finding[]) {}
}

export function callsForCreate(catalog: ValidatorCatalog, setting: NewSetting): ValidatorCall[] {
  return catalog.named(setting.name, 'create').map(({ validator, label }) => ({
    label,
    source: validator,
    name: setting.name,
    invoke: (context) => (validator as SettingCreateValidator)({ ...setting }, context),
  }));
}

/** A rename is checked as a create of the new name. */
export function callsForUpdate(catalog: ValidatorCatalog, existing: Setting, patch: SettingPatch): ValidatorCall[] {
  const proposed = applyPatch(existing, patch);
  if (proposed.name !== existing.name) return callsForCreate(catalog, proposed);

  const sameValue = (proposed.value ?? null) === (existing.value ?? null);
  return catalog.named(existing.name, 'update').map((entry) => {
    const call = updateCall(catalog, entry, existing, patch);
    if (sameValue) call.unedited = updateCall(catalog, entry, existing, withoutEdits(existing, patch));
    call.recategorises = proposed.category !== existing.category;
    return call;
  });
}

/** A new override is a new row, and for its partner also an update of the inherited value. It must pass as both. */
export function callsForNewOverride(
  catalog: ValidatorCatalog,
  override: NewSetting,
  inherited?: Setting,
): ValidatorCall[] {
  const calls = callsForCreate(catalog, override);
  if (!inherited) return calls;
  const patch = { id: inherited.id, value: override.value };
  const updaters = catalog.named(override.name, 'update').filter(({ validator }) => !catalog.takesProposed(validator));
  return [...calls, ...updaters.map((entry) => updateCall(catalog, entry, inherited, patch))];
}

export function callForBatch(
  { validator, label, names }: BatchValidator,
  patches: readonly SettingPatch[],
  existingById: ReadonlyMap<string, Setting>,
): ValidatorCall {
  return {
    label,
    source: validator,
    name: null,
    batchNames: names,
    invoke: (context) =>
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

function updateCall(
  catalog: ValidatorCatalog,
  { validator, label }: NamedValidator,
  existing: Setting,
  patch: SettingPatch,
): ValidatorCall {
  return {
    label,
    source: validator,
    name: existing.name,
    invoke: catalog.takesProposed(validator)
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
