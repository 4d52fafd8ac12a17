import { html, nothing } from 'lit';
import { isJsonType } from '../../rules/text';
import { draw } from '../editors/factory';
import type { Field } from '../editors/field';
import { answerButtons } from '../editors/input';
import { hasEditorAt } from '../editors/parts';
import { labelOf, schemaOf } from '../state/definition';
import { hasBlocker, isBlocker, type Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import { isUnreadable } from '../values/edited-value';
import { longText } from './change';
import { conflict } from './conflict';
import { icon } from './icons';
import { message, messages } from './messages';
import { settingActions } from './setting-actions';
import { settingFacts } from './setting-facts';

function fieldId(name: string): string {
  return `s-${name.replaceAll(/[^a-z\d]/giu, (character) => `_${character.codePointAt(0)}_`)}`;
}

export function settingRow(workspace: Workspace, setting: Setting, wanted: boolean): unknown {
  const { t, drafts, checks } = workspace;
  const { name, description, secret } = setting;
  const id = fieldId(name);
  const draft = drafts.get(name);
  // An input would silently drop the line breaks of a value that has them.
  const hasLineBreaks = schemaOf(setting).type === 'text' && /[\r\n]/.test(setting.value ?? '');
  const schema = hasLineBreaks ? { ...schemaOf(setting), multiline: true } : schemaOf(setting);
  const advice = setting.definition?.deprecated;
  // The advice for a deprecated setting is already shown beside the field.
  const found = checks.of(setting).filter(({ code }) => code !== 'DEPRECATED');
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
    disabled: !setting.writable || (draft?.reset === true && !setting.definition && !workspace.level.id),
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
        ${advice ? message(workspace, { severity: 'WARNING' }, t('Deprecated: {advice}', { advice })) : nothing}
        ${settingFacts(workspace, setting, draft)}
      </div>
    </div>
    <div class="control">
      ${secret ? secretState(workspace, setting) : nothing}
      ${!draft && isUnreadable(schema, setting.value) ? html`<p class="hint">${t('Stored now:')} <code>${longText(workspace, setting.value ?? '')}</code></p>` : nothing}
      ${secret && !setting.writable ? nothing : draw(field)} ${messages(workspace, own, `${id}-messages`)}
      ${answerButtons(field)} ${draft && drafts.inConflict(draft) ? conflict(workspace, setting, draft) : nothing}
    </div>
    <div class="actions">${settingActions(workspace, setting, draft, id)}</div>
  </div>`;
}

function secretState({ t }: Workspace, setting: Setting): unknown {
  const { hasValue, writable } = setting;
  const how = isJsonType(schemaOf(setting))
    ? t('It is replaced as a whole, so fill in every part.')
    : t('Type a new one to replace it.');
  const words = hasValue ? `${t('A secret is set.')} ${writable ? how : ''}` : t('No secret is set.');
  return html`<p class="hint secret">${icon('lock')}${words}</p>`;
}
