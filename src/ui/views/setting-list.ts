import { html, nothing } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { live } from 'lit/directives/live.js';
import { repeat } from 'lit/directives/repeat.js';
import { isMedia } from '../../rules/media';
import { wordsOf } from '../../rules/translations';
import { editorCount } from '../editors/factory';
import { valueOf } from '../editors/field';
import { hasBlocker } from '../state/checks';
import type { Setting } from '../state/model';
import { labelOf, schemaOf } from '../state/values';
import { ROWS_PER_STEP, type Workspace } from '../state/workspace';
import { openAddSetting } from './add-dialogs';
import { groupBy } from './group-by';
import { icon } from './icons';
import { counted, emptyState } from './parts';
import { settingRow } from './setting-row';

export function categoriesOf(workspace: Workspace): Map<string, Setting[]> {
  return new Map(
    [...groupBy(workspace.visibleSettings(), ({ category }) => category)].sort(([a], [b]) => a.localeCompare(b)),
  );
}

/** None while a search or a filter spans them all. */
export function currentCategory({ place }: Workspace, categories: Map<string, Setting[]>): string | undefined {
  if (place.view ?? place.q ?? place.only) return undefined;
  const ofSetting = [...categories].find(([, settings]) => settings.some(({ name }) => name === place.setting))?.[0];
  return ofSetting ?? (categories.has(place.category ?? '') ? place.category : categories.keys().next().value);
}

function matching(workspace: Workspace, settings: Setting[]): Setting[] {
  const { place, drafts, checks, partner } = workspace;
  const words = place.q?.toLowerCase().split(/\s+/) ?? [];
  return settings.filter((setting) => {
    const { name, description, category, definition, value, source } = setting;
    const text = [name, labelOf(setting), description, category, definition?.group].join(' ').toLowerCase();
    if (!words.every((word) => text.includes(word) || value?.slice(0, 500).toLowerCase().includes(word))) return false;
    // A field must not vanish from under the cursor at the moment that it is mended.
    if (!place.only || drafts.get(name)) return true;
    return place.only === 'changed' ? source === (partner ? 'PARTNER' : 'DOMAIN') : hasBlocker(checks.of(setting));
  });
}

export function settingList(workspace: Workspace, categories: Map<string, Setting[]>): unknown {
  const { place, store, partner } = workspace;
  const category = currentCategory(workspace, categories);
  const found =
    category === undefined ? matching(workspace, [...categories.values()].flat()) : (categories.get(category) ?? []);
  const sections = groupBy(found, (setting) =>
    category === undefined ? wordsOf(setting.category) : (setting.definition?.group ?? ''),
  );
  const ordered = [...sections].sort(([a], [b]) => Number(b === '') - Number(a === ''));
  const wantedAt = ordered.flatMap(([, settings]) => settings).findIndex(({ name }) => name === place.setting);
  const shown = Math.max(workspace.rowsShown, wantedAt + 1);
  let room = shown;
  const showMore = (): void => {
    workspace.rowsShown = shown + ROWS_PER_STEP;
    workspace.update();
  };

  return html`<div class="heading">
      <h2 tabindex="-1">
        ${category === undefined ? (place.q ? 'Search results' : place.only ? `${wordsOf(place.only)} settings` : 'Settings') : wordsOf(category)}
      </h2>
      <span class="hint" role="status">${counted(found.length, 'setting')}</span>
      ${
        workspace.canWrite && store.context?.allowsUndeclared && !partner
          ? html`<button type="button" @click=${() => openAddSetting(workspace, category, [...categories.keys()])}>
              ${icon('add')} Add setting
            </button>`
          : nothing
      }
    </div>
    ${found.length === 0 ? nothingFound(workspace) : nothing}
    ${repeat(
      ordered,
      ([heading]) => heading,
      ([heading, settings]) => {
        const rows = settings.slice(0, Math.max(0, room));
        room -= settings.length;
        return rows.length === 0
          ? nothing
          : html`<section>
              ${heading ? html`<h3>${heading}</h3>` : nothing}
              <div class="card">
                ${repeat(
                  rows,
                  ({ name }) => name,
                  (setting) => row(workspace, setting),
                )}
              </div>
            </section>`;
      },
    )}
    ${found.length > shown ? html`<button type="button" class="more" @click=${showMore}>Show more (${found.length - shown} left)</button>` : nothing}`;
}

/** Only the rows that a keystroke concerns are drawn again. */
function row(workspace: Workspace, setting: Setting): unknown {
  const wanted = workspace.place.setting === setting.name;
  const inputs = [
    setting,
    workspace.drafts.get(setting.name),
    workspace.checks.of(setting),
    wanted,
    editorCount(),
    isMedia(schemaOf(setting)) && workspace.uploads.version,
  ];
  return guard(inputs, () => settingRow(workspace, setting, wanted));
}

function nothingFound({ place: { q, only } }: Workspace): unknown {
  if (q)
    return emptyState(
      'search',
      `Nothing matches “${q}”`,
      html`<p>Try another word${only ? ', or show all settings' : ''}.</p>`,
    );
  if (only) return emptyState('done', only === 'changed' ? 'Nothing has been changed here' : 'No value breaks a rule');
  return emptyState('sliders', 'There are no settings yet');
}

export function toolbar(workspace: Workspace): unknown {
  const { partner, category, q, only } = workspace.place;
  const filter = (value: string | undefined, label: string): unknown =>
    html`<button
      type="button"
      aria-pressed=${only === value}
      @click=${() => workspace.go({ partner, category, q, only: value })}
    >
      ${label}
    </button>`;
  const search = (event: Event): void =>
    workspace.go({ partner, category, only, q: valueOf(event) || undefined }, q ? 'replace' : 'push');
  return html`<div class="toolbar">
    <div class="search" role="search">
      ${icon('search')}<input
        type="search"
        placeholder="Search settings"
        aria-label="Search settings"
        .value=${live(q ?? '')}
        @input=${search}
      />
    </div>
    <div class="segments" role="group" aria-label="Show">
      ${filter(undefined, 'All')}${filter('changed', 'Changed')}${filter('invalid', 'Invalid')}
    </div>
  </div>`;
}
