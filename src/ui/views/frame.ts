import { html, nothing } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { inputValue } from '../editors/field';
import { GLOBAL, MINE } from '../state/level';
import type { Context, Setting } from '../state/model';
import { toFragment, type Place } from '../state/place';
import type { Translate } from '../state/words';
import type { Workspace } from '../state/workspace';
import { icon, type IconName } from './icons';
import { levelPicker } from './level-picker';
import { emptyState, loading, withMarkup } from './parts';
import { currentCategory } from './setting-list';

export const TOOLS: Record<string, [icon: IconName, title: (t: Translate) => string]> = {
  history: ['history', (t) => t('History')],
  files: ['files', (t) => t('Import and export')],
  audit: ['done', (t) => t('Audit')],
};

export function header(workspace: Workspace): unknown {
  const { t } = workspace;
  const { context, loaded, settings } = workspace.store;
  const isReadOnly = loaded && !workspace.canWrite && ![...settings.values()].some(({ writable }) => writable);
  return html`<header class="top">
    <div class="brand">
      ${icon('sliders')}
      <h1>${workspace.level === MINE ? t('My settings') : t('Settings')}</h1>
      ${context ? html`<span class="domain clipped">${workspace.level === GLOBAL ? t('All domains') : (context.domain.name ?? context.domain.id)}</span>` : nothing}
    </div>
    ${
      context
        ? html`${!isReadOnly ? nothing : html`<span class="badge">${icon('lock')} ${t('Read only')}</span>`}
            ${levelPicker(workspace, context)} ${languagePicker(workspace, context)}
            <span class="user">${context.user.name ?? context.user.id}</span>`
        : nothing
    }
  </header>`;
}

function languagePicker({ t, words, store, language }: Workspace, { languages }: Context): unknown {
  if (languages.length < 2) return nothing;
  const choose = (event: Event): void => {
    words.choose(inputValue(event));
    void store.load();
  };
  // Each language is named in that language, so that a visitor who cannot read the page finds their own.
  const option = (tag: string): unknown =>
    html`<option value=${tag} lang=${tag} .selected=${tag === language.tag}>
      ${new Intl.DisplayNames(tag, { type: 'language' }).of(tag)}
    </option>`;
  return html`<select class="language" aria-label=${t('Language')} @change=${choose}>
    ${guard([language, languages.join()], () => languages.map(option))}
  </select>`;
}

export function navigation(workspace: Workspace, categories: Map<string, Setting[]>): unknown {
  const { t, place, drafts } = workspace;
  const current = currentCategory(workspace, categories);
  const edited = new Set(drafts.all().map(({ base }) => base.category));
  const link = (target: Place, active: boolean, content: unknown): unknown => {
    const to = { partner: place.partner, level: place.level, ...target };
    const follow = (event: MouseEvent): void => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      workspace.focus = 'main h2';
      workspace.go(to);
    };
    return html`<li>
      <a href=${toFragment(to)} aria-current=${active ? 'page' : nothing} @click=${follow}>${content}</a>
    </li>`;
  };
  return html`<nav aria-label=${t('Settings')}>
    <ul>
      ${Array.from(categories, ([category, { length }]) =>
        link(
          { category },
          category === current,
          html`<span class="clipped">${workspace.categoryName(category)}</span
            >${edited.has(category) ? html`<span class="dot"><span class="unseen">${t('has unsaved changes')}</span></span>` : nothing}<span
              class="count"
              aria-hidden="true"
              >${length}</span
            >`,
        ),
      )}
    </ul>
    ${
      workspace.hasTools
        ? html`<ul class="tools">
            ${Object.entries(TOOLS).map(([view, [name, title]]) => link({ view }, place.view === view, html`${icon(name)}${title(t)}`))}
          </ul>`
        : nothing
    }
  </nav>`;
}

/** Stands in the place of the settings when they cannot be shown. */
export function unavailableView(workspace: Workspace): unknown {
  const { t, store, drafts, language } = workspace;
  const { loadError } = store;
  if (!loadError) return loading(t('Loading the settings…'));
  const state = (name: IconName, title: string, more: unknown): unknown =>
    html`<h2 class="unseen">${t('Status')}</h2>
      ${emptyState(name, title, html`${more}<button type="button" @click=${() => store.load()}>${t('Try again')}</button>`)}`;
  if (loadError.code === 'UNAUTHENTICATED') {
    return state(
      'lock',
      store.context ? t('Your sign-in has ended') : t('Sign in to see the settings'),
      html`${drafts.size > 0 ? html`<p>${t('Your unsaved changes are kept while this tab stays open.')}</p>` : nothing}
        <slot name="signed-out"><p>${t('Sign in to the application, and then try again.')}</p></slot>`,
    );
  }
  if (loadError.code === 'FORBIDDEN')
    return state(
      'lock',
      t('You do not have access to these settings'),
      html`<p>${language.finishedText(loadError.message)}</p>`,
    );
  return state(
    'warning',
    t('The settings cannot be loaded'),
    html`<p>${language.finishedText(loadError.message)} ${t('This page keeps trying.')}</p>`,
  );
}

export function banners(workspace: Workspace): unknown {
  const { t, store, language } = workspace;
  return html`${
    store.loadError
      ? html`<p class="banner warning" role="alert">
          ${icon('warning')}<span
            ><strong>${language.finishedText(store.loadError.message)}</strong>
            ${t('These values may be out of date. Your edits are kept, and this page keeps trying.')}</span
          >
        </p>`
      : nothing
  }
  ${levelBanner(workspace)}`;
}

/** Says whom a change reaches, unless the visitor is at the domain's level or at a level of their own. */
function levelBanner({ t, store, levels, level, view }: Workspace): unknown {
  if (level !== GLOBAL && (!level.id || store.context?.partner)) return nothing;
  const byView = new Map<string | undefined, string>([
    ['files', t('Files cover the whole domain all the same: a row that names no level sets the value for everyone.')],
    ['audit', t('The audit covers the whole domain all the same.')],
  ]);
  const effect = level.id
    ? (byView.get(view) ?? t('A change here applies to this {kind} only.', { kind: levels.kindNoun(level.kind) }))
    : t('A change here applies to every domain that has no value of its own.');
  // If the host does not list the levels of this kind, a mistyped id cannot be refused. So the banner points out a level that has no values yet.
  const isNew =
    store.loaded &&
    levels.kinds.some(({ kind, listed }) => kind === level.kind && !listed) &&
    ![...store.settings.values()].some(({ version }) => version > 0);
  return html`<p class="banner">
    ${icon('sliders')}<span
      >${withMarkup(t('You have chosen {level}.'), { level: html`<strong>${levels.levelName(level)}</strong>` })}
      ${effect} ${isNew ? t('Nothing has been set for this id so far. Check that it is right.') : nothing}</span
    >
  </p>`;
}
