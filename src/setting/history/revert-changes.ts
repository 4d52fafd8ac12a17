import type { Caller } from '../core/caller';
import { isWithin, type Level } from '../core/level';
import { SettingError } from '../core/setting-error';
import type { DomainState } from '../read/domain-state';
import type { EffectiveValues } from '../read/effective-values';
import { isRenamedAway } from '../registry/governance';
import type { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import { type PastRow, resetsUpTo, rowsAt } from '../store/rows-at';
import { keyOf, type SettingRow } from '../store/setting-row';
import type { Change, ChangeSource } from '../write/change';
import { unknownSecret } from '../write/plan/row-editor';
import { formerValues } from './before-rename';

export interface RevertRequest {
  toRevision: number;
  /** Without it, every setting. A setting is meant under its present name or the one it had then. */
  names?: readonly string[] | null;
  /** With the levels that inherit from it. Without it, all that the caller can reach. */
  level?: Level;
}

/** The changes that bring rows back. They are worked out under the domain's lock, so no write can come between. */
export function revertChanges(
  request: RevertRequest,
  caller: Caller,
  registry: SettingValidatorRegistry,
  values: EffectiveValues,
): ChangeSource {
  const { toRevision } = request;
  const names = request.names && new Set(request.names);
  const reverted = caller.levelFor(values.definitions.levels.known(request.level));
  for (const name of names ?? []) values.definitions.access.requireWrite(caller, name);

  return async (state, session) => {
    if (!Number.isInteger(toRevision) || toRevision < 0 || toRevision > state.revision) {
      throw new SettingError('BAD_USER_INPUT', `There is no revision ${toRevision}. The latest is ${state.revision}.`);
    }
    const touched = await rowsAt(session, state.domainId, toRevision, state.revision);
    if (!touched)
      throw new SettingError('BAD_USER_INPUT', `The history no longer reaches back to revision ${toRevision}.`);

    const meant = touched.filter(
      (past) =>
        isWithin(past.level, reverted) &&
        // The rows of an old name are the earlier build's.
        (names || !isRenamedAway(registry, past.name)) &&
        (!names || (past.existed && names.has(past.name)) || names.has(state.rowById(past.id)?.name ?? '')),
    );
    const newcomers = new Map<string, SettingRow>();
    for (const row of meant.flatMap((past) => (past.existed ? [] : (state.rowById(past.id) ?? []))))
      newcomers.set(keyOf(row), row);

    const changes: Change[] = [];
    for (const past of meant.filter(({ existed }) => existed)) {
      // A setting that was removed and set again has a new row. That one is edited, and not replaced.
      const present = state.rowById(past.id) ?? newcomers.get(keyOf(past));
      if (present === newcomers.get(keyOf(past))) newcomers.delete(keyOf(past));
      const restored = restoration(past, present, state, values);
      // A retired name has no privileges any more, but what it held then still has.
      if (restored.length > 0) values.definitions.historyAccess.requireRead(caller, past.name);
      changes.push(...restored);
    }

    const renamed = values.definitions.renamed.filter(({ name }) => names?.has(name) ?? true);
    const newNames = renamed.map(({ name }) => name);
    const changedPlaces = new Set(touched.map(keyOf));
    const resets = renamed.length > 0 ? await resetsUpTo(session, state.domainId, newNames, toRevision) : [];
    for (const former of renamed.flatMap((declared) => formerValues(declared, state, touched, resets, values))) {
      // A place that has had no row since is left to the carry-over.
      if (!isWithin(former.level, reverted) || !changedPlaces.has(keyOf(former))) continue;
      newcomers.delete(keyOf(former));
      if (!former.change) continue;
      values.definitions.historyAccess.requireRead(caller, former.oldName);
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
