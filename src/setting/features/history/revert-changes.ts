import type { DomainState } from '../../engine/read/domain-state';
import type { EffectiveValues } from '../../engine/read/effective-values';
import { isRenamedAway } from '../../engine/registry/governance';
import type { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { PastRow } from '../../engine/store/rows-at';
import { rowKeyText, type SettingRow } from '../../engine/store/setting-row';
import { unknownSecret } from '../../engine/write/plan/row-editor';
import type { ChangeSource } from '../../engine/write/write';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import type { Level } from '../../model/level';
import { isStorable } from '../../model/text';
import type { Room } from '../../support/claim';
import { Pace } from '../../support/pace';
import { formerValues } from './before-rename';
import { PastState } from './past-state';
import { RevertPolicy } from './revert-policy';

export interface RevertRequest {
  toRevision: number;
  /** The settings to revert, each by its present name or by its name at that revision. The default is every setting. */
  names?: readonly string[] | null;
  /** The revert covers this level and the levels that inherit from it. The default is all that the caller can reach. */
  level?: Level;
  room?: Room;
}

/** A revert is the difference between a past state and the present. It is worked out under the domain's lock, so no write can come between. */
export function revertChanges(
  request: RevertRequest,
  caller: Caller,
  registry: SettingValidatorRegistry,
  values: EffectiveValues,
): ChangeSource {
  const { toRevision: revision, room } = request;
  const { definitions } = values;
  const names = request.names ? new Set(request.names) : undefined;
  const reverted = caller.levelFor(definitions.levels.known(request.level));
  for (const name of names ?? []) definitions.access.requireWrite(caller, name);

  return async (state, session) => {
    const renamed = definitions.renamed.filter(({ name }) => names?.has(name) ?? true);
    const past = await PastState.load(session, state, {
      revision,
      // No row has a name that cannot be stored, and PostgreSQL would refuse to look for such a name.
      names: names && [...[...names].filter(isStorable), ...renamed.map(({ from }) => from.name)],
      level: reverted,
      evenIfGone: renamed.map(({ name }) => name),
      room,
    });
    const policy = new RevertPolicy(past.history.at, definitions);
    const pace = new Pace();
    await state.indexIds(pace);
    // The rows of an old name belong to the earlier build, and the rows of a retired name belong to nobody.
    const isPassedOver = (name: string): boolean => isRenamedAway(registry, name) || policy.crossesRetirementOf(name);
    const isAskedFor = ({ id, name, existed, laterNames }: PastRow): boolean =>
      names
        ? (existed && names.has(name)) || names.has(state.rowById(id)?.name ?? '')
        : ![name, ...(laterNames ?? [])].some(isPassedOver);
    const rows = await pace.filter(past.changed, (row) => state.chain.isWithin(row.level, reverted) && isAskedFor(row));
    const createdSince = new Map<string, SettingRow>();
    await pace.each(rows, ({ id, existed }) => {
      const created = existed ? undefined : state.rowById(id);
      if (created) createdSince.set(rowKeyText(created), created);
    });

    const changes: Change[] = [];
    await pace.each(rows, (row) => {
      if (!row.existed) return;
      // A setting that was removed and set again has a new row. The revert edits that row, and does not replace it.
      const present = state.rowById(row.id) ?? createdSince.get(rowKeyText(row));
      if (present === createdSince.get(rowKeyText(row))) createdSince.delete(rowKeyText(row));
      const change = restoringChange(row, present, state, values);
      if (!change) return;
      policy.requireRead(caller, row);
      changes.push(policy.refusalToExpose(row) ?? change);
    });

    for (const former of await formerValues(renamed, past, policy, session, values)) {
      if (!state.chain.isWithin(former.level, reverted)) continue;
      createdSince.delete(rowKeyText(former));
      if (!former.change) continue;
      policy.requireRead(caller, former.old);
      changes.push(former.change);
    }
    for (const { name, level } of createdSince.values()) changes.push({ kind: 'reset', name, level });
    return changes;
  };
}

/** Returns undefined if the present row is already as the past row was. */
function restoringChange(
  past: PastRow,
  present: SettingRow | undefined,
  { domainId }: DomainState,
  values: EffectiveValues,
): Change | undefined {
  const { name, level, description, locked } = past;
  const untouched = present?.name === name && present.value === past.value && present.sealed === past.sealed;
  if (!untouched && past.sealed && !values.definitions.isSecret(name)) {
    return { kind: 'malformed', name, code: 'SECRET', problem: unknownSecret(name) };
  }
  const text = untouched ? undefined : values.plainText(domainId, past);
  const value = present?.name === name && text === values.textIfReadable(domainId, present) ? undefined : text;
  const described = present?.category === past.category && present.description === description;
  if (value === undefined && described && present.locked === locked) return undefined;
  return {
    kind: 'restore',
    id: present?.id ?? past.id,
    level,
    name,
    category: past.category ?? undefined,
    description,
    locked,
    // The old value may lack a property that has become required since.
    value: values.completed(name, value),
  };
}
