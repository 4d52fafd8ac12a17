// Beside a setting's field: where its value comes from, who has locked it, and what a reset would give.
import { html, nothing } from 'lit';
import type { Draft } from '../state/drafts';
import { DOMAIN, isSetAt, MINE } from '../state/level';
import type { Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import { sideInWords } from './change';
import { inheritedSide, isHiddenByLock } from './draft-sides';
import { icon } from './icons';
import { openOverrides } from './overrides';

/** A hint shows at most this much of a value. The stylesheet clips the line much earlier. */
const MOST_CHARACTERS = 300;

export function settingFacts(workspace: Workspace, setting: Setting, draft: Draft | undefined): unknown {
  const { t } = workspace;
  const { source, lockedBy } = setting;
  const kind = draft ? 'unsaved' : source === 'OVERRIDE' ? 'partner' : source.toLowerCase();
  const lock = lockedBy === 'GLOBAL' ? t('Locked by the operator') : t('Locked by the domain');
  return html`<p class="facts">
    <span class="badge ${kind}">${draft ? draftState(workspace, draft) : sourceInWords(workspace, setting)}</span>
    ${lockedBy ? html`<span class="badge">${icon('lock')}${lock}</span>` : nothing}
    ${hintsOn(workspace, setting).map((hint) => html`<span class="hint clipped">${hint}</span>`)}
    ${overridesButton(workspace, setting)}
  </p>`;
}

function draftState({ t, level }: Workspace, { base, reset, locked }: Draft): string {
  if (reset) return base.definition || level.id ? t('Will be reset') : t('Will be deleted');
  return locked === undefined ? t('Unsaved') : locked ? t('Will be locked') : t('Will be unlocked');
}

function sourceInWords(workspace: Workspace, { name, source }: Setting): string {
  const { t, levels } = workspace;
  const { kind } = workspace.savedAt(name);
  const isYours = workspace.level === MINE && kind === 'user';
  const own = isYours ? t('Set for you') : t('Set for this {kind}', { kind: levels.kindNoun(kind) });
  const sources = {
    UNSET: t('Not set'),
    DEFAULT: t('Default'),
    GLOBAL: t('Set for all domains'),
    DOMAIN: t('Set for the domain'),
  };
  return source === 'PARTNER' || source === 'OVERRIDE' ? own : sources[source];
}

function hintsOn(workspace: Workspace, setting: Setting): string[] {
  const { t, levels } = workspace;
  const { name, definition, writable, lockedBy } = setting;
  const level = workspace.savedAt(name);
  if (isHiddenByLock(workspace, setting)) return [t('The lock hides a value that was set here.')];
  if (level.kind === 'partner' && definition && definition.overrideBy !== 'partner')
    return [t('The same for every partner')];

  // The API withholds a secret's default, and whether it has one.
  const hints =
    isSetAt(level, setting) && !setting.secret && (definition || level.id) ? [afterReset(workspace, setting)] : [];
  if (!writable && !lockedBy && workspace.canWrite) hints.push(t('You cannot change this here.'));
  if (writable && workspace.level === MINE && level.kind !== 'user')
    hints.push(
      t('A change applies to everyone there: {level}', {
        level: `${levels.kindName(level.kind)} ${levels.levelName(level)}`,
      }),
    );
  return hints;
}

function afterReset(workspace: Workspace, setting: Setting): string {
  const { t } = workspace;
  const side = inheritedSide(workspace, setting);
  if (typeof side === 'string') return t('Otherwise: {value}', { value: side });
  const value = { value: sideInWords(workspace, setting, { text: side.text }).slice(0, MOST_CHARACTERS) };
  if (workspace.savedAt(setting.name).id) return t('Otherwise: {value}', value);
  return side.origin === 'default' ? t('Default: {value}', value) : t('For all domains: {value}', value);
}

/** `overrideCount` leaves out the overrides that a lock hides. The dialog lists them all the same, so a locked setting gets the button too. */
function overridesButton(workspace: Workspace, setting: Setting): unknown {
  const { t, levels } = workspace;
  const { overrideCount: count, lockedBy, definition } = setting;
  const by = definition ? definition.overrideBy : 'partner';
  if (workspace.level !== DOMAIN || (count === 0 && !(lockedBy && by))) return nothing;
  const kind = levels.kindNoun(by ?? 'partner');
  return html`<button
    type="button"
    class="badge partner"
    aria-haspopup="dialog"
    @click=${() => openOverrides(workspace, setting)}
  >
    ${count > 0 ? t('Different for {count} {kind}(s)', { count, kind }) : t('Overrides')}
  </button>`;
}
