import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import { inputValue } from '../editors/field';
import { fixedLevels, isSame, levelKey, parseLevelKey, MINE, placeAt } from '../state/level';
import { MOST_LISTED } from '../state/level-names';
import type { Context, Kind, Level } from '../state/model';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { dialogEnd, form } from './dialog-form';
import { failure } from './messages';
import { levelTag } from './parts';

const DEBOUNCE_MS = 150;

/** The picker offers only the levels that the visitor may use. */
export function levelPicker(workspace: Workspace, context: Context): unknown {
  const { t, levels, level } = workspace;
  const fixed = workspace.host.mine ? [MINE] : fixedLevels(context);
  const option = (each: Level): unknown =>
    html`<option value=${levelKey(each)} .selected=${live(isSame(each, level))}>${levels.levelName(each)}</option>`;
  const group = ({ kind, listed }: Kind): unknown => {
    const first = levels.firstPages.get(kind);
    const isWhole = first !== undefined && first.length <= MOST_LISTED;
    const shown = [...(isWhole ? first : [])];
    if (level.kind === kind && !shown.some((each) => isSame(each, level))) shown.push(level);
    const searches = !isWhole || (!listed && context.canWrite);
    if (shown.length === 0 && !searches) return [];
    return html`<optgroup label=${levels.kindName(kind)}>
      ${shown.map(option)}
      ${searches ? html`<option value="?${kind}">${t('Another {kind}…', { kind: levels.kindNoun(kind) })}</option>` : nothing}
    </optgroup>`;
  };
  const groups = workspace.host.mine ? [] : levels.kinds.flatMap(group);
  if (fixed.length + groups.length < 2) return levelTag(workspace, level);

  const choose = (event: Event): void => {
    const kind = levels.kinds.find((each) => `?${each.kind}` === inputValue(event));
    if (kind) openSearch(workspace, kind);
    else goTo(workspace, parseLevelKey(inputValue(event)));
  };
  return html`<label class="picker"
    ><span>${t('Values for')}</span>
    <select @change=${choose}>
      ${fixed.map(option)} ${groups}
    </select>
  </label>`;
}

function goTo(workspace: Workspace, level: Level): void {
  workspace.go({ ...workspace.place, ...placeAt(level) });
}

/** If the host does not list the levels of this kind, the search accepts any id, so that the visitor can make a level's first override. */
function openSearch(workspace: Workspace, { kind, listed }: Kind): void {
  const { t, levels } = workspace;
  const noun = { kind: levels.kindNoun(kind) };
  const found = new Task<Level[]>(workspace.update);
  let typed = '';
  let timer: ReturnType<typeof setTimeout> | undefined;
  const search = (): Promise<void> => found.run(() => levels.search(kind, typed));
  const onInput = (event: Event): void => {
    typed = inputValue(event).trim();
    clearTimeout(timer);
    timer = setTimeout(() => void search(), DEBOUNCE_MS);
  };
  const submit = async (): Promise<void> => {
    clearTimeout(timer);
    await search();
    const [best, second] = found.error ? [] : (found.value ?? []);
    const isTyped = [best?.id, best?.name].some((text) => text?.toLowerCase() === typed.toLowerCase());
    const chosen = found.value?.find(({ id }) => id === typed) ?? (isTyped || (listed && !second) ? best : undefined);
    if (chosen ?? !listed) goTo(workspace, chosen ?? { kind, id: typed });
  };
  const result = (level: Level): unknown =>
    html`<li>
      <button type="button" @click=${() => goTo(workspace, level)}>
        ${level.name ?? level.id} ${level.name ? html`<span class="hint">${level.id}</span>` : nothing}
      </button>
    </li>`;

  const body = (): unknown => {
    const results = found.value ?? [];
    const status =
      results.length > MOST_LISTED
        ? t('There are more. Type to narrow the list.')
        : !listed
          ? t('Only those that have values of their own are listed. For another, type its id.')
          : found.value?.length === 0 && t('Nothing matches “{search}”', { search: typed });
    return form(
      submit,
      html`<label class="field"
          ><span>${listed ? t('Name or id') : t("The {kind}'s id", noun)}</span
          ><input required pattern=".*\\S.*" autocomplete="off" autofocus @input=${onInput}
        /></label>
        <p class="hint" role="status">${status || nothing}</p>
        <ul class="results">
          ${results.slice(0, MOST_LISTED).map(result)}
        </ul>
        ${failure(workspace, found.error)} ${dialogEnd(workspace, t('Show'), false)}`,
    );
  };
  workspace.open({ title: t('Another {kind}', noun), body });
  void search();
}
