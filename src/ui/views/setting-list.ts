import { html, nothing } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { live } from 'lit/directives/live.js';
import { repeat } from 'lit/directives/repeat.js';
import { isMedia } from '../../rules/media';
import { editorCount } from '../editors/factory';
import { inputValue } from '../editors/field';
import { labelOf, schemaOf } from '../state/definition';
import { DOMAIN, isSetAt } from '../state/level';
import { hasBlocker, type Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import { openAddSetting } from './add-setting';
import { groupBy } from './group-by';
import { icon } from './icons';
import { emptyState } from './parts';
import { settingRow } from './setting-row';

export function settingsByCategory(workspace: Workspace): Map<string, Setting[]> {
  const categories = [...groupBy(workspace.visibleSettings(), ({ category }) => category)];
  return new Map(categories.sort(([a], [b]) => a.localeCompare(b)));
}

/** Returns undefined while a tool is shown, or while a search or a filter spans all categories. */
export function currentCategory({ place, view }: Workspace, categories: Map<string, Setting[]>): string | undefined {
  if (view ?? place.q ?? place.only) return undefined;
  const ofSetting = [...categories].find(([, settings]) => settings.some(({ name }) => name === place.setting))?.[0];
  return ofSetting ?? (categories.has(place.category ?? '') ? place.category : categories.keys().next().value);
}

const searchTexts = new WeakMap<Setting, string>();

function searchableText(workspace: Workspace, setting: Setting): string {
  const { name, description, category, definition, value } = setting;
  const text =
    searchTexts.get(setting) ??
    [
      name,
      labelOf(setting),
      description,
      category,
      workspace.categoryName(category),
      definition?.group,
      value?.slice(0, 500),
    ]
      .join(' ')
      .toLowerCase();
  searchTexts.set(setting, text);
  return text;
}

function matching(workspace: Workspace, settings: Setting[]): Setting[] {
  const { place, drafts, checks } = workspace;
  const words = place.q?.toLowerCase().split(/\s+/) ?? [];
  return settings.filter((setting) => {
    const { name } = setting;
    if (!words.every((word) => searchableText(workspace, setting).includes(word))) return false;
    // A field must not vanish from under the cursor at the moment when its value is corrected.
    if (!place.only || drafts.get(name)) return true;
    return place.only === 'changed' ? isSetAt(workspace.savedAt(name), setting) : hasBlocker(checks.of(setting));
  });
}

export function settingList(workspace: Workspace, categories: Map<string, Setting[]>): unknown {
  const { t, place, store } = workspace;
  const category = currentCategory(workspace, categories);
  const found =
    category === undefined ? matching(workspace, [...categories.values()].flat()) : (categories.get(category) ?? []);
  const sections = groupBy(found, (setting) =>
    category === undefined ? setting.category : (setting.definition?.group ?? ''),
  );
  const ordered = [...sections].sort(([a], [b]) => Number(b === '') - Number(a === ''));
  const wantedAt = ordered.flatMap(([, settings]) => settings).findIndex(({ name }) => name === place.setting);
  const shown = Math.max(workspace.rowsShown, wantedAt + 1);
  let room = shown;
  const showMore = (): void => {
    workspace.rowsShown = shown + workspace.rowsPerStep;
    workspace.update();
  };

  return html`<div class="heading">
      <h2 tabindex="-1">${category === undefined ? titleOfSearch(workspace) : workspace.categoryName(category)}</h2>
      <span class="hint" role="status">${t('{count} setting(s)', { count: found.length })}</span>
      ${
        workspace.canWrite && store.context?.allowsUndeclared && workspace.level === DOMAIN && workspace.hasTools
          ? html`<button type="button" @click=${() => openAddSetting(workspace, category, [...categories.keys()])}>
              ${icon('add')} ${t('Add setting')}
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
              ${heading ? html`<h3>${category === undefined ? workspace.categoryName(heading) : heading}</h3>` : nothing}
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
    ${found.length > shown ? html`<button type="button" class="more" @click=${showMore}>${t('Show more ({count} left)', { count: found.length - shown })}</button>` : nothing}`;
}

function titleOfSearch({ t, place: { q, only } }: Workspace): string {
  if (q) return t('Search results');
  return only === 'changed' ? t('Changed settings') : only ? t('Invalid settings') : t('Settings');
}

/** Only the rows that a keystroke concerns are drawn again. */
function row(workspace: Workspace, setting: Setting): unknown {
  const wanted = workspace.place.setting === setting.name;
  const inputs = [
    setting,
    workspace.drafts.get(setting.name),
    workspace.checks.of(setting),
    wanted,
    workspace.language,
    editorCount(),
    isMedia(schemaOf(setting)) && workspace.uploads.version,
  ];
  return guard(inputs, () => settingRow(workspace, setting, wanted));
}

function nothingFound({ t, place: { q, only } }: Workspace): unknown {
  if (q)
    return emptyState(
      'search',
      t('Nothing matches “{search}”', { search: q }),
      html`<p>${only ? t('Try another word, or show all settings.') : t('Try another word.')}</p>`,
    );
  if (only)
    return emptyState('done', only === 'changed' ? t('Nothing has been changed here') : t('No value breaks a rule'));
  return emptyState('sliders', t('There are no settings yet'));
}

export function toolbar(workspace: Workspace): unknown {
  const { t } = workspace;
  const { category, q, only } = workspace.place;
  const filter = (value: string | undefined, label: string): unknown =>
    html`<button
      type="button"
      aria-pressed=${only === value}
      @click=${() => workspace.go({ category, q, only: value })}
    >
      ${label}
    </button>`;
  const search = (event: Event): void =>
    workspace.go({ category, only, q: inputValue(event) || undefined }, q ? 'replace' : 'push');
  return html`<div class="toolbar">
    <div class="search" role="search">
      ${icon('search')}<input
        type="search"
        placeholder=${t('Search settings')}
        aria-label=${t('Search settings')}
        .value=${live(q ?? '')}
        @input=${search}
      />
    </div>
    <div class="segments" role="group" aria-label=${t('Show')}>
      ${filter(undefined, t('All'))}${filter('changed', t('Changed'))}${filter('invalid', t('Invalid'))}
    </div>
  </div>`;
}
