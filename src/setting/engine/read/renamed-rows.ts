import type { Level } from '../../model/level';
import { KeyError } from '../../support/keyring';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import { convertedText, type Renamed } from '../registry/renamed';
import type { Carried } from '../store/carried';
import type { RenameKey } from '../store/renames';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import type { EffectiveValues } from './effective-values';

/** A level whose old row has been created, changed or removed since it was last carried over. */
export interface OldRowChange {
  level: Level;
  old: SettingRow | undefined;
  /** What the new name would hold, or why the old value cannot be converted. */
  converted: ReturnType<typeof convertedText>;
  /**
   * - `same`: the new name holds the converted value already. `due`: the old row's change has yet to be carried over.
   * - `conflict`: the new row has changed too, and keeps its own value.
   */
  status: 'due' | 'same' | 'conflict';
}

/** Finds the database's record of this definition's rename. */
export function recordOf<T extends RenameKey>({ name, from }: Renamed, records: readonly T[]): T | undefined {
  return records.find((record) => record.name === name && record.oldName === from.name);
}

/** Compares a domain's rows under a rename's two names. Carrying over and the audit both ask here, so they cannot disagree. */
export function oldRowChanges(
  declared: Renamed,
  state: DomainState,
  carried: readonly Carried[],
  values: EffectiveValues,
): OldRowChange[] {
  const { name, from } = declared;
  const record = recordOf(declared, carried);
  const agreed = record?.versions;
  const stored = state.rowsNamed(new Set([from.name])).map(({ level }) => level);
  const levels = new Set([...stored, ...(agreed?.keys() ?? [])]);

  return [...levels].flatMap((level): OldRowChange | [] => {
    const [old, row] = [state.row(level, from.name), state.row(level, name)];
    const [oldVersion] = agreed?.get(level) ?? [0];
    if ((old?.version ?? 0) === oldVersion) return [];

    const converted = old ? convertRow(declared, old, state.domainId, values) : { text: null };
    const present = values.inheritance.holdsValue(row) ? values.textIfReadable(state.domainId, row) : null;
    const sameLock = present === null || row?.locked === old?.locked;
    if ('text' in converted && converted.text === present && sameLock) return { level, old, converted, status: 'same' };
    return { level, old, converted, status: hasOwnChange(level, row, old, record) ? 'conflict' : 'due' };
  });
}

/** Whether the new name has been written or reset at this level since the carry-over. If so, changes of the old row are no longer carried over. */
export function hasOwnChange(
  level: Level,
  row: SettingRow | undefined,
  old: SettingRow | undefined,
  record: Carried | undefined,
): boolean {
  const [, agreedVersion] = record?.versions.get(level) ?? [0, 0];
  // A row that was made and removed again leaves no version behind.
  const resetSince = !row && old !== undefined && (record?.resets.get(level) ?? 0) > old.version;
  return (row?.version ?? 0) !== agreedVersion || resetSince;
}

export function convertRow(
  declared: Renamed,
  old: Pick<SettingRow, 'level' | 'name' | 'value' | 'sealed'>,
  domainId: string,
  values: EffectiveValues,
): OldRowChange['converted'] {
  const wasSecret = old.sealed !== null || isSecretName(old.name, values.definitions);
  if (wasSecret && !declared.definition.secret) {
    return { problem: `${old.name} is a secret, so ${declared.name} must be one too. Give it "secret: true".` };
  }
  try {
    return convertedText(declared, values.plainText(domainId, old));
  } catch (error) {
    if (error instanceof KeyError) return { problem: error.message };
    throw error;
  }
}

/** A setting that reuses a retired name is a secret only if its own record says so, even if the retired setting was a secret. */
function isSecretName(name: string, { recorded, historyAccess }: DefinitionCatalog): boolean {
  const record = recorded.byName.get(name);
  return record?.governedBy && recorded.retiredAt.has(name) ? record.secret : historyAccess.secrets.has(name);
}
