import { html, nothing } from 'lit';
import { labelOf } from '../state/definition';
import type { Draft } from '../state/drafts';
import { DOMAIN, GLOBAL, isSetAt, MINE } from '../state/level';
import type { Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import { openHistory } from './history';
import { icon, type IconName } from './icons';

/** @param id - The id of the setting's field. */
export function settingActions(workspace: Workspace, setting: Setting, draft: Draft | undefined, id: string): unknown {
  const { t, drafts, level } = workspace;
  const name = { name: labelOf(setting) };
  const button = (word: string, label: string, act: () => void): unknown =>
    html`<button type="button" class="quiet" aria-label=${label} @click=${act}>${word}</button>`;
  const withTooltip = (iconName: IconName, label: string, act: () => void): unknown =>
    html`<button type="button" class="icon ${iconName}" title=${label} aria-label=${label} @click=${act}>
      ${icon(iconName)}
    </button>`;
  // The Undo button turns into Reset. The focus moves away, so that a second Enter does not press Reset.
  const undo = (): void => {
    workspace.focus = `.title[for="${id}"]`;
    drafts.drop(setting.name);
  };
  const [word, label] =
    setting.definition || level.id ? [t('Reset'), t('Reset {name}', name)] : [t('Delete'), t('Delete {name}', name)];
  const locked = draft?.locked ?? setting.lockedBy !== null;
  return html`${draft ? button(t('Undo'), t('Undo {name}', name), undo) : isRemovable(workspace, setting) ? button(word, label, () => drafts.reset(setting)) : nothing}
  ${isLockable(workspace, setting, draft) ? withTooltip(locked ? 'lock' : 'unlock', locked ? t('Unlock {name}', name) : t('Lock {name}', name), () => drafts.toggleLock(setting)) : nothing}
  ${level === MINE ? nothing : withTooltip('history', t('History of {name}', name), () => openHistory(workspace, setting.name))}`;
}

/** A value that cannot be edited can still be removed in two cases: a lock hides it, or it is at a level that the setting no longer has. */
function isRemovable(workspace: Workspace, { name, version, writable, lockedBy, definition }: Setting): boolean {
  const { kind, id } = workspace.savedAt(name);
  const isAtRemovedLevel =
    definition && (id ? definition.overrideBy !== kind : kind === 'global' && !definition.global);
  return (
    version > 0 &&
    (writable || ((workspace.canWrite || workspace.level === MINE) && Boolean(lockedBy ?? isAtRemovedLevel)))
  );
}

/** A lock needs a value, and a lower level to apply to. An inherited secret cannot be locked, as the page lacks its text to save at this level. */
function isLockable({ level }: Workspace, setting: Setting, draft: Draft | undefined): boolean {
  const { writable, lockedBy, definition, value } = setting;
  const hasLevelBelow =
    level === GLOBAL || (level === DOMAIN && (definition?.overrideBy !== null || lockedBy !== null));
  const hasValue =
    draft && draft.locked === undefined
      ? draft.text !== null
      : value !== null || isSetAt(level, setting) || draft !== undefined;
  return writable && hasLevelBelow && hasValue && !draft?.reset;
}
