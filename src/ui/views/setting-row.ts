import { html, nothing } from 'lit';
import { isJsonType } from '../../rules/text';
import { draw } from '../editors/factory';
import type { Field } from '../editors/field';
import { answerButtons } from '../editors/input';
import { hasEditorAt } from '../editors/parts';
import { hasBlocker } from '../state/checks';
import type { Draft } from '../state/drafts';
import { isBlocker, type Setting } from '../state/model';
import { labelOf, schemaOf } from '../state/values';
import type { Workspace } from '../state/workspace';
import { isUnreadable } from '../values/edited-value';
import { longText, sideInWords } from './change';
import { conflict } from './conflict';
import { openHistory } from './history';
import { icon } from './icons';
import { messages } from './parts';

const SOURCES = {
  UNSET: 'Not set',
  DEFAULT: 'Default',
  DOMAIN: 'Set for the domain',
  PARTNER: 'Set for this partner',
  GLOBAL: 'Set for all domains',
};

function idOf(name: string): string {
  return `s-${name.replaceAll(/[^a-z\d]/giu, (character) => `_${character.codePointAt(0)}_`)}`;
}

export function settingRow(workspace: Workspace, setting: Setting, wanted: boolean): unknown {
  const { drafts, checks } = workspace;
  const { name, description, source, secret } = setting;
  const id = idOf(name);
  const draft = drafts.get(name);
  // An input would silently drop the line breaks of a value that has them.
  const broken = schemaOf(setting).type === 'text' && /[\r\n]/.test(setting.value ?? '');
  const schema = broken ? { ...schemaOf(setting), multiline: true } : schemaOf(setting);
  const found = checks.of(setting);
  const issues = hasBlocker(found) ? found.filter(isBlocker) : found;
  const value = drafts.shown(name);
  const label = labelOf(setting);
  const own = issues.filter(({ path }) => path.length === 0 || !hasEditorAt(schema, value, path));
  const wide = (schema.type === 'array' && schema.items?.properties) || schema.type === 'record';
  const field: Field = {
    workspace,
    draw,
    name,
    id,
    label,
    schema,
    value,
    issues,
    secret,
    path: [],
    unit: setting.definition?.unit,
    suggests: setting.definition?.suggests,
    describedBy: `${id}-about ${id}-messages`,
    invalid: hasBlocker(own),
    disabled: !setting.writable || (draft?.reset === true && !setting.definition && !workspace.partner),
    change: (next) => drafts.edit(setting, next),
  };

  return html`<div
    class="setting ${draft ? 'edited' : ''} ${wide ? 'wide' : ''} ${wanted ? 'wanted' : ''}"
    data-name=${name}
  >
    <div class="about">
      <label class="title" for=${id} tabindex="-1">${label}</label>
      <div id="${id}-about">
        ${description ? html`<p>${description}</p>` : nothing}
        <p class="facts">
          <span class="badge ${draft ? 'unsaved' : source.toLowerCase()}"
            >${draft ? (draft.reset ? resetWord(workspace, setting) : 'Unsaved') : SOURCES[source]}</span
          >
          ${setting.lockedBy ? html`<span class="badge">Locked</span>` : nothing} ${fallback(workspace, setting)}
          ${setting.overrideCount > 0 ? html`<span class="badge partner">${workspace.t('Different for {count} {kind}(s)', { count: setting.overrideCount, kind: setting.definition?.overrideBy ?? 'partner' })}</span>` : nothing}
        </p>
      </div>
    </div>
    <div class="control">
      ${secret ? secretState(workspace, setting) : nothing}
      ${!draft && isUnreadable(schema, setting.value) ? html`<p class="hint">Stored now: <code>${longText(workspace, setting.value ?? '')}</code></p>` : nothing}
      ${secret && !setting.writable ? nothing : draw(field)} ${messages(workspace, own, `${id}-messages`)}
      ${answerButtons(field)} ${draft && drafts.inConflict(draft) ? conflict(workspace, setting, draft) : nothing}
    </div>
    <div class="actions">${actions(workspace, setting, draft)}</div>
  </div>`;
}

const resetWord = ({ partner }: Workspace, { definition }: Setting): string =>
  definition || partner ? 'Will be reset' : 'Will be deleted';

function fallback(workspace: Workspace, setting: Setting): unknown {
  const { partner } = workspace;
  const { source, inheritedValue, definition } = setting;
  if (partner && definition?.partnerOverride === false)
    return html`<span class="hint">The same for every partner</span>`;
  if (inheritedValue === null || source !== (partner ? 'PARTNER' : 'DOMAIN')) return nothing;
  return html`<span class="hint clipped"
    >${partner ? 'Otherwise' : inheritedValue === definition?.defaultValue ? 'Default' : 'For all domains'}:
    ${sideInWords(workspace, setting, { text: inheritedValue }).slice(0, 300)}</span
  >`;
}

function secretState({ t }: Workspace, setting: Setting): unknown {
  const { hasValue, writable } = setting;
  const how = isJsonType(schemaOf(setting))
    ? t('It is replaced as a whole, so fill in every part.')
    : t('Type a new one to replace it.');
  const words = hasValue ? `${t('A secret is set.')} ${writable ? how : ''}` : t('No secret is set.');
  return html`<p class="hint secret">${icon('lock')}${words}</p>`;
}

function actions(workspace: Workspace, setting: Setting, draft: Draft | undefined): unknown {
  const { drafts } = workspace;
  // Undo turns into Reset, where a second Enter would not be meant.
  const undo = (): void => {
    workspace.focus = `.title[for="${idOf(setting.name)}"]`;
    drafts.drop(setting.name);
  };
  const button = (word: string, act: () => void): unknown =>
    html`<button type="button" class="quiet" aria-label="${word} ${labelOf(setting)}" @click=${act}>${word}</button>`;
  const removable =
    setting.version > 0 && (setting.writable || (workspace.canWrite && setting.definition?.partnerOverride === false));
  return html`${draft ? button('Undo', undo) : removable ? button(setting.definition || workspace.partner ? 'Reset' : 'Delete', () => drafts.reset(setting)) : nothing}
    <button
      type="button"
      class="icon"
      title="History"
      aria-label="History of ${labelOf(setting)}"
      @click=${() => openHistory(workspace, setting.name)}
    >
      ${icon('history')}
    </button>`;
}
