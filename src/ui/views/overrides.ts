import { html, nothing } from 'lit';
import { labelOf } from '../state/definition';
import type { Override, Setting } from '../state/model';
import { Pages } from '../state/pages';
import type { Workspace } from '../state/workspace';
import { changeView, type Side } from './change';
import { failure } from './messages';
import { emptyState, loading } from './parts';

/** Each override of a setting, beside the domain's value, with a link to its level. */
export function openOverrides(workspace: Workspace, setting: Setting): void {
  const { t, levels } = workspace;
  const { name, secret, lockedBy } = setting;
  const pages = new Pages((after) => workspace.api.client.listOverrides({ name, after }), workspace.update);
  const side = (text: string | null, without: string): Side =>
    secret ? t('A secret') : text === null ? without : { text };
  const line = ({ level, value }: Override): unknown =>
    html`<li>
      <button type="button" class="link subject" @click=${() => workspace.goToSetting(name, level)}>
        ${levels.levelName(level)}
      </button>
      ${changeView(workspace, setting, setting.hasValue ? side(setting.value, t('Not set')) : t('Not set'), side(value, t('Inherited')))}
    </li>`;

  const body = (): unknown => {
    if (!pages.value) return pages.error ? failure(workspace, pages.error) : loading(t('Loading…'));
    const { items, next } = pages.value;
    if (items.length === 0) return emptyState('sliders', t('There are no overrides'));
    return html`${lockedBy ? html`<p>${t('The lock hides these values. They apply again when it is lifted.')}</p>` : nothing}
      <ul class="changes">
        ${items.map(line)}
      </ul>
      ${failure(workspace, pages.error)}
      ${next ? html`<button type="button" ?disabled=${pages.busy} @click=${() => pages.load(next)}>${t('Show more')}</button>` : nothing}`;
  };
  workspace.open({
    title: t('Overrides of {name}', { name: labelOf(setting) }),
    body: () => html`<div class="stack">${body()}</div>`,
  });
  void pages.load();
}
