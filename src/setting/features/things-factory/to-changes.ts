import type {
  NewSettingInput,
  PartnerSettingPatch,
  SettingPatchInput,
} from '../../../contract/features/things-factory';
import type { Change, ChangeOf } from '../../model/change-set';
import { requestedLevel } from '../../model/requested-level';

export function toCreate(
  { name, category, description, value }: NewSettingInput | SettingPatchInput,
  index = 0,
): Change {
  return { kind: 'create', index, name, category, description, value };
}

export function toUpdate(patch: SettingPatchInput, index: number, currentName?: string): Change {
  const { id, name, category, description, value, expectedVersion } = patch;
  const fields = { id, name, category, description, value, expectedVersion };
  return { kind: 'update', index, currentName, ...fields, patchFields: flagForValidators(patch) };
}

export function toSettingChanges(patches: readonly SettingPatchInput[]): Change[] {
  return byFlag(patches, toCreate, toUpdate);
}

export function toOverrideChanges(patches: readonly PartnerSettingPatch[]): Change[] {
  const fieldsOf = (
    { setting, partnerDomain, value, expectedVersion }: PartnerSettingPatch,
    index: number,
  ): Omit<ChangeOf<'create-override'>, 'kind'> => ({
    index,
    settingId: setting?.id,
    level: requestedLevel(partnerDomain?.id),
    value,
    expectedVersion,
  });
  return byFlag(
    patches,
    (patch, index) => ({ kind: 'create-override', ...fieldsOf(patch, index) }),
    (patch, index) => ({
      kind: 'update-override',
      id: patch.id,
      patchFields: flagForValidators(patch),
      ...fieldsOf(patch, index),
    }),
  );
}

/** In things-factory, a validator finds the `cuFlag` in its patch. */
function flagForValidators({ cuFlag }: { cuFlag?: string | null }): { cuFlag: string } | undefined {
  return typeof cuFlag === 'string' ? { cuFlag } : undefined;
}

function byFlag<Patch extends { cuFlag?: string | null; name?: string | null }>(
  patches: readonly Patch[],
  create: (patch: Patch, index: number) => Change,
  update: (patch: Patch, index: number) => Change,
): Change[] {
  return patches.flatMap((patch, index): Change | Change[] => {
    const { cuFlag, name } = patch;
    if (cuFlag === '+') return create(patch, index);
    if (cuFlag === 'M' || cuFlag === 'm') return update(patch, index);
    if (cuFlag === '-') return [];
    const problem = `${cuFlag ? `Unknown cuFlag "${cuFlag}"` : 'The cuFlag is missing'}. Use one of: + (create), M or m (update), - (pass over).`;
    return { kind: 'malformed', index, name, problem };
  });
}
