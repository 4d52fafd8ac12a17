import type { DomainState } from '../../engine/read/domain-state';
import type { EffectiveValues } from '../../engine/read/effective-values';
import { isRenamedAway } from '../../engine/registry/governance';
import type { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { PastRow } from '../../engine/store/rows-at';
import { keyOf, type SettingRow } from '../../engine/store/setting-row';
import { unknownSecret } from '../../engine/write/plan/row-editor';
import type { ChangeSource } from '../../engine/write/write';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import { isWithin, type Level } from '../../model/level';
import { isStorable } from '../../model/text';
import type { Room } from '../../support/claim';
import { Pace } from '../../support/pace';
import { formerValues } from './before-rename';
import { WayBack } from './revert-policy';

export interface RevertRequest {
  toRevision: number;
  /** Without it, every setting. A setting is meant under its present name or the one it had then. */
  names?: readonly string[] | null;
  /** With the levels that inherit from it. Without it, all that the caller can reach. */
  level?: Level;
  room?: Room;
}

/** The changes that bring rows back. They are worked out under the domain's lock, so no write can come between. */
export function revertChanges(
  request: RevertRequest,
  caller: Caller,
  registry: SettingValidatorRegistry,
  values: EffectiveValues,
): ChangeSource {
  const { toRevision: revision, room } = request;
  const names = request.names ? new Set(request.names) : undefined;
  const reverted = caller.levelFor(values.definitions.levels.known(request.level));
  for (const name of names ?? []) values.definitions.access.requireWrite(caller, name);

  return async (state, session) => {
    // No row has a name that cannot be stored, and PostgreSQL would refuse to look for one.
    const stored = names && new Set([...names].filter(isStorable));
    const way = await WayBack.to(
      { revision, names: stored, level: reverted, room },
      state,
      session,
      values.definitions,
    );
    const pace = new Pace();
    await state.indexIds(pace);
    // The rows of an old name are the earlier build's, and those of a retired name are nobody's.
    const isPassedOver = (name: string): boolean => isRenamedAway(registry, name) || way.crossesRetirementOf(name);
    const meant = await pace.filter(
      way.touched,
      (past) =>
        isWithin(past.level, reverted) &&
        (names || ![past.name, ...(past.laterNames ?? [])].some(isPassedOver)) &&
        (!names || (past.existed && names.has(past.name)) || names.has(state.rowById(past.id)?.name ?? '')),
    );
    const newcomers = new Map<string, SettingRow>();
    await pace.each(meant, (past) => {
      const row = past.existed ? undefined : state.rowById(past.id);
      if (row) newcomers.set(keyOf(row), row);
    });

    const changes: Change[] = [];
    await pace.each(meant, (past) => {
      if (!past.existed) return;
      // A setting that was removed and set again has a new row. That one is edited, and not replaced.
      const present = state.rowById(past.id) ?? newcomers.get(keyOf(past));
      if (present === newcomers.get(keyOf(past))) newcomers.delete(keyOf(past));
      const restored = restoration(past, present, state, values);
      if (restored.length === 0) return;
      way.requireRead(caller, past);
      const refusal = way.exposure(past);
      changes.push(...(refusal ? [refusal] : restored));
    });

    const renamed = values.definitions.renamed.filter(({ name }) => names?.has(name) ?? true);
    for (const former of await formerValues(renamed, state, way, session, values)) {
      if (!isWithin(former.level, reverted)) continue;
      newcomers.delete(keyOf(former));
      if (!former.change) continue;
      way.requireRead(caller, former.old);
      changes.push(former.change);
    }
    for (const { name, level } of newcomers.values()) changes.push({ kind: 'reset', name, level });
    return changes;
  };
}

function restoration(
  past: PastRow,
  present: SettingRow | undefined,
  { domainId }: DomainState,
  values: EffectiveValues,
): Change[] {
  const { name, level, description, locked } = past;
  const untouched = present?.name === name && present.value === past.value && present.sealed === past.sealed;
  if (!untouched && past.sealed && !values.definitions.isSecret(name)) {
    return [{ kind: 'malformed', name, code: 'SECRET', problem: unknownSecret(name) }];
  }
  const text = untouched ? undefined : values.textOf(domainId, past);
  const value = present?.name === name && text === values.textIfReadable(domainId, present) ? undefined : text;
  const described = present?.category === past.category && present.description === description;
  if (value === undefined && described && present.locked === locked) return [];
  return [
    {
      kind: 'restore',
      id: present?.id ?? past.id,
      level,
      name,
      category: past.category ?? undefined,
      description,
      locked,
      // It may be from before a property became required.
      value: values.completed(name, value),
    },
  ];
}
