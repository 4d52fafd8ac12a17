import { html } from 'lit';
import type { Workspace } from '../state/workspace';
import { dialogEnd, form } from './dialog-form';
import { failure } from './messages';

const formText = (data: FormData, key: string): string => data.get(key) as string;

/** The new setting joins the unsaved edits, and is checked with them. */
export function openAddSetting(workspace: Workspace, category: string | undefined, categories: string[]): void {
  const { t } = workspace;
  let error: Error | undefined;
  const submit = (data: FormData): void => {
    const name = formText(data, 'name').trim();
    if (workspace.store.settings.has(name) || workspace.drafts.get(name)) {
      error = new Error(t('There is already a setting named {name}.', { name }));
      return workspace.update();
    }
    workspace.drafts.add(
      name,
      formText(data, 'category').trim() || 'general',
      formText(data, 'description'),
      formText(data, 'value'),
    );
    workspace.goToSetting(name);
  };
  workspace.open({
    title: t('Add a setting'),
    body: () =>
      form(
        submit,
        html` <label class="field"
            ><span>${t('Name')}</span><input name="name" required pattern=".*\\S.*" autocomplete="off" autofocus
          /></label>
          <label class="field"><span>${t('Value')}</span><input name="value" autocomplete="off" /></label>
          <label class="field"
            ><span>${t('Category')}</span
            ><input name="category" list="categories" autocomplete="off" value=${category ?? 'general'}
          /></label>
          <datalist id="categories">${categories.map((name) => html`<option value=${name}></option>`)}</datalist>
          <label class="field"
            ><span>${t('Description')} <span class="hint">${t('(optional)')}</span></span
            ><input name="description" autocomplete="off"
          /></label>
          ${failure(workspace, error)} ${dialogEnd(workspace, t('Add'), false)}`,
      ),
  });
}
