import { type Draft, keepsValue } from '../state/drafts';
import { isSetAt } from '../state/level';
import type { Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import type { Side } from './change';

/** Whether a lock above hides the level's own value. That value is then not in force, and is not shown. */
export function isHiddenByLock(workspace: Workspace, setting: Setting): boolean {
  return setting.lockedBy !== null && setting.version > 0 && !isSetAt(workspace.savedAt(setting.name), setting);
}

/** The value in force. */
export function presentSide(workspace: Workspace, setting: Setting): Side {
  const { t } = workspace;
  const { secret, hasValue, value } = setting;
  if (isHiddenByLock(workspace, setting)) return t('Set here');
  if (secret) return hasValue ? t('A secret') : t('Not set');
  return value === null ? t('Not set') : { text: value };
}

/** What a reset would give. */
export function inheritedSide(workspace: Workspace, { name, secret, inheritedValue: text, definition }: Setting): Side {
  const { t, store } = workspace;
  const isOverride = Boolean(workspace.savedAt(name).id);
  if (!definition && !isOverride) return t('Deleted');
  // The API withholds an inherited secret, and does not tell a partner's user the value that the partner overrides.
  const isWithheld = store.context?.partner ?? (secret && (isOverride || definition?.global));
  if (text === null) return isWithheld ? t('Inherited') : t('Not set');
  return { text, origin: isOverride || text !== definition?.defaultValue ? 'inherited' : 'default' };
}

/** The value that will be in force once the draft is saved. */
export function draftSide(workspace: Workspace, draft: Draft): Side {
  const { base, reset, text } = draft;
  if (keepsValue(draft)) return presentSide(workspace, base);
  if (!reset && text !== null) return base.secret ? workspace.t('A new secret') : { text };
  return inheritedSide(workspace, base);
}
