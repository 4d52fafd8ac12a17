import { html, LitElement, nothing, type PropertyValues, unsafeCSS } from 'lit';
import { keyed } from 'lit/directives/keyed.js';
import { editorEvents } from './editors/factory';
import { DEFAULT_ENDPOINT } from './state/api/api';
import { parseFragment } from './state/place';
import { Workspace } from './state/workspace';
import controls from './styles/controls.css?inline';
import layout from './styles/layout.css?inline';
import media from './styles/media.css?inline';
import panels from './styles/panels.css?inline';
import rows from './styles/rows.css?inline';
import suggestions from './styles/suggestions.css?inline';
import theme from './styles/theme.css?inline';
import type { RequestHeaders, SettingEditorElement } from './types';
import { AuditPanel } from './views/audit';
import { FilesPanel } from './views/files';
import { unavailableView, banners, header, navigation, TOOLS } from './views/frame';
import { HistoryPanel } from './views/history';
import { icon, iconButton } from './views/icons';
import { loading } from './views/parts';
import { saveBar } from './views/review';
import { settingsByCategory, settingList, toolbar } from './views/setting-list';

/** The `<setting-editor>` element. It draws a `Workspace`, and keeps the document's address, focus and dialog in step with that workspace. */
export class SettingEditor extends LitElement implements SettingEditorElement {
  static override styles = [theme, controls, suggestions, layout, rows, media, panels].map((sheet) => unsafeCSS(sheet));
  static override properties = {
    endpoint: {},
    api: {},
    headers: { type: Object },
    routing: { type: Boolean },
    language: {},
    mine: { type: Boolean },
    category: {},
  };

  declare endpoint: string;
  declare api?: 'graphql' | 'rest';
  declare headers: RequestHeaders | undefined;
  declare routing: boolean;
  declare language?: string;
  declare mine?: boolean;
  declare category?: string;

  private readonly workspace = new Workspace(this);
  private readonly audit = new AuditPanel(this.workspace);
  private readonly panels: Record<string, { render(): unknown }> = {
    history: new HistoryPanel(this.workspace),
    files: new FilesPanel(this.workspace),
    audit: this.audit,
  };
  private readonly nearEnd = new IntersectionObserver(
    ([entry]) => entry?.isIntersecting && (entry.target as HTMLElement).click(),
    { rootMargin: '600px' },
  );
  private announced: unknown;
  private listening: AbortController | undefined;

  constructor() {
    super();
    this.endpoint = DEFAULT_ENDPOINT;
    this.routing = false;
  }

  get hasUnsavedChanges(): boolean {
    return this.workspace.hasUnsavedChanges;
  }

  override connectedCallback(): void {
    super.connectedCallback();
    const { signal } = (this.listening = new AbortController());
    addEventListener('beforeunload', (event) => this.hasUnsavedChanges && event.preventDefault(), { signal });
    addEventListener('hashchange', () => this.routing && this.workspace.go(parseFragment(location.hash), 'replace'), {
      signal,
    });
    editorEvents.addEventListener('change', this.workspace.update, { signal });
    if (this.hasUpdated) this.workspace.store.start();
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    this.listening?.abort();
    this.nearEnd.disconnect();
    this.workspace.store.stop();
    this.workspace.uploads.release();
  }

  protected override willUpdate(changed: PropertyValues): void {
    const { workspace } = this;
    if (!this.hasUpdated && this.routing) workspace.place = parseFragment(location.hash);
    if (changed.has('mine')) {
      workspace.discard();
      workspace.store.clear();
    }
    if (['endpoint', 'api', 'headers', 'language', 'mine'].some((name) => changed.has(name))) workspace.store.start();
    this.audit.keepFresh();
  }

  protected override render(): unknown {
    const { workspace } = this;
    const { context, loadError, loaded, isDenied } = workspace.store;
    // No text is shown until its language has loaded.
    if (!workspace.words.ready) return html`<div class="empty"><span class="spinner"></span></div>`;
    const { tag } = workspace.language;
    const isUnavailable = !context || isDenied || (loadError && !loaded);
    return html`<div class="app" lang=${tag}>
        ${header(workspace)}
        ${isUnavailable ? html`<main class="alone">${unavailableView(workspace)}</main>` : this.body()}
      </div>
      ${isUnavailable ? nothing : this.dialog()}
      <div class="notice" lang=${tag} role="status">
        ${workspace.notice ? html`<span>${icon('done')}${workspace.notice}</span>` : nothing}
      </div>`;
  }

  protected override updated(): void {
    const { workspace, renderRoot } = this;
    this.announceLanguage();
    const dialog = renderRoot.querySelector('dialog');
    if (dialog && dialog.open !== Boolean(workspace.dialog)) dialog[dialog.open ? 'close' : 'showModal']();

    const wanted = workspace.focus ? [...renderRoot.querySelectorAll<HTMLElement>(workspace.focus)] : [];
    const target = wanted.find((element) => !element.matches('.title')) ?? wanted[0];
    if (workspace.store.loaded) workspace.focus = undefined;
    target?.focus();
    if (target?.closest('.wanted')) target.scrollIntoView({ block: 'center' });

    this.nearEnd.disconnect();
    const more = renderRoot.querySelector('.more');
    if (more) this.nearEnd.observe(more);
  }

  /** Tells the served page of the language, because that page's title and sign-in form are outside this element. */
  private announceLanguage(): void {
    const { language, t } = this.workspace;
    if (language === this.announced) return;
    this.announced = language;
    this.dispatchEvent(new CustomEvent('setting-language', { detail: { tag: language.tag, t } }));
  }

  private body(): unknown {
    const { workspace } = this;
    const { view = '' } = workspace;
    const categories = settingsByCategory(workspace);
    const tool = Object.hasOwn(TOOLS, view) ? TOOLS[view] : undefined;
    const content = (): unknown =>
      tool
        ? html`<div class="heading"><h2 tabindex="-1">${tool[1](workspace.t)}</h2></div>
            <div class="stack">${this.panels[view]?.render()}</div>`
        : html`${toolbar(workspace)}${settingList(workspace, categories)}`;
    return html`<div class="columns ${this.category ? 'single' : ''}">
      ${this.category ? nothing : navigation(workspace, categories)}
      <main>
        ${banners(workspace)}${workspace.store.loaded ? content() : loading(workspace.t('Loading the settings…'))}${saveBar(workspace)}
      </main>
    </div>`;
  }

  private dialog(): unknown {
    const { workspace } = this;
    const { dialog } = workspace;
    const close = (event: Event): void => {
      event.preventDefault();
      if (!dialog?.busy?.()) workspace.open(undefined);
    };
    return html`<dialog lang=${workspace.language.tag} aria-labelledby="dialog-title" @cancel=${close}>
      ${
        dialog
          ? keyed(
              dialog,
              html`<div class="dialog-top">
                  <h2 id="dialog-title">${dialog.title}</h2>
                  ${iconButton('remove', workspace.t('Close'), close)}
                </div>
                ${dialog.body()}`,
            )
          : nothing
      }
    </dialog>`;
  }
}
