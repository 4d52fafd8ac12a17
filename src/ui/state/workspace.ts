import type { Language } from '../../rules/language';
import { wordsOf } from '../../rules/translations';
import { Api, type Target } from './api/api';
import { Checks } from './checks';
import { labelOf, withLabels } from './definition';
import { Drafts } from './drafts';
import { DOMAIN, GLOBAL, isSame, levelKey, MINE, placeAt, shownLevel } from './level';
import { LevelNames } from './level-names';
import { type Context, type Level, type Setting, visitorKey } from './model';
import { toFragment, type Place } from './place';
import { Store } from './store';
import { Uploads } from './uploads';
import { type Translate, Words } from './words';

export interface Host extends Target {
  routing: boolean;
  language?: string;
  mine?: boolean;
  category?: string;
  requestUpdate(): void;
}

export interface Dialog {
  title: string;
  body(): unknown;
  /** While this returns true, the dialog cannot be closed. */
  busy?(): boolean;
}

const NOTICE_MS = 6000;
const ROWS_PER_STEP = 50;
/** A search draws fewer rows at a time, as each keystroke brings new rows, which must be drawn within one frame. */
const ROWS_PER_SEARCH_STEP = 8;

/** The whole state of one `<setting-editor>`. Each view is a function that draws from this state. */
export class Workspace {
  readonly words: Words;
  readonly t: Translate;
  readonly api: Api;
  readonly store: Store;
  readonly levels: LevelNames;
  readonly drafts: Drafts;
  readonly checks: Checks;
  readonly uploads: Uploads;
  place: Place = {};
  dialog: Dialog | undefined;
  notice = '';
  /** The comment for the unsaved edits. It is kept when the review dialog is closed. */
  comment = '';
  /** How many rows of the list are drawn. The number grows as the visitor scrolls down. */
  rowsShown = ROWS_PER_STEP;
  /** A selector for the element to focus after the next render. */
  focus: string | undefined;
  /** The domain and the levels whose values were loaded last. */
  private owner: { domain?: string; levels?: string } = {};
  private noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(readonly host: Host) {
    this.words = new Words(host);
    this.t = this.words.t;
    this.api = new Api(host, () => [...this.words.wanted, this.language.tag]);
    this.store = new Store(
      this.api,
      this.words,
      (context) => this.levelIn(context),
      (reloaded) => (reloaded ? this.afterLoad() : this.update()),
    );
    this.levels = new LevelNames(this.api, this.store, this.words, this.update);
    this.drafts = new Drafts(this.store, (name) => {
      this.checks.recheck(name);
      this.update();
    });
    this.checks = new Checks(this);
    this.uploads = new Uploads(this.api, () => this.api.resolve(this.store.context?.mediaPath ?? ''), this.update);
  }

  readonly update = (): void => this.host.requestUpdate();

  get language(): Language {
    return this.words.language;
  }

  /** The level whose values are shown. */
  get level(): Level {
    return this.store.context ? this.levelIn(this.store.context) : DOMAIN;
  }

  /** The level at which the setting's value would be saved. */
  savedAt(name: string): Level {
    const { level, store } = this;
    if (level !== MINE) return level;
    const own = store.context?.kinds.find(({ kind }) => kind === store.settings.get(name)?.definition?.overrideBy);
    return own?.ownId ? { kind: own.kind, id: own.ownId } : DOMAIN;
  }

  /** Whether the history, files and the audit are offered. They cover more than a visitor's own settings, or one category. */
  get hasTools(): boolean {
    return this.level !== MINE && !this.host.category;
  }

  /** The tool that is shown, or undefined for the settings. */
  get view(): string | undefined {
    return this.hasTools ? this.place.view : undefined;
  }

  get rowsPerStep(): number {
    return this.place.q ? ROWS_PER_SEARCH_STEP : ROWS_PER_STEP;
  }

  get hasUnsavedChanges(): boolean {
    return this.drafts.size > 0 || this.uploads.busy;
  }

  discard(): void {
    this.uploads.cancelAll();
    this.comment = '';
    this.drafts.clear();
  }

  /** Whether the visitor may write the level as a whole. For one setting, see its `writable`. */
  get canWrite(): boolean {
    return this.level === GLOBAL || this.store.context?.canWrite === true;
  }

  /** A deprecated setting is shown only while someone has given it a value. */
  visibleSettings(): Setting[] {
    const { level, host } = this;
    return this.drafts.settings().filter(({ name, category, definition, source, version, overrideCount }) => {
      const inUse = (source !== 'DEFAULT' && source !== 'UNSET') || overrideCount > 0 || this.drafts.get(name);
      // A partner's own users see all that applies to them.
      const hasLevel =
        level === MINE
          ? this.savedAt(name).id
          : !level.id || level.kind === 'partner' || definition?.overrideBy === level.kind || version > 0;
      return (
        hasLevel &&
        category === (host.category || category) &&
        !definition?.hidden &&
        (!definition?.deprecated || inUse)
      );
    });
  }

  isHidden(name: string | null): boolean {
    return this.store.settings.get(name ?? '')?.definition?.hidden === true;
  }

  label(name: string): string {
    const setting = this.store.settings.get(name);
    return this.isHidden(name) ? this.t('A hidden setting') : setting ? labelOf(setting) : name;
  }

  categoryName(category: string): string {
    return this.language.label(category) ?? (category === 'general' ? this.t('General') : wordsOf(category));
  }

  withLabels(message: string): string {
    return withLabels(message, this.store.settings);
  }

  /** Navigates, and keeps the level unless `to` names one. Edits belong to one level, so moving to another level discards them. */
  go(to: Place, how: 'push' | 'replace' = 'push'): void {
    const { context } = this.store;
    const place = { partner: this.place.partner, level: this.place.level, ...to };
    const switching = context
      ? !isSame(this.levelIn(context, place), this.level)
      : place.partner !== this.place.partner || place.level !== this.place.level;
    if (switching && this.hasUnsavedChanges && !confirm(this.t('You have unsaved changes. Discard them?'))) {
      this.updateAddress('replace');
      return this.update();
    }
    this.place = place;
    if (!this.dialog?.busy?.()) this.dialog = undefined;
    this.rowsShown = this.rowsPerStep;
    this.updateAddress(how);
    if (switching) {
      this.discard();
      this.store.clear();
      this.store.start();
    }
    this.update();
  }

  /** Shows a setting's field and puts the cursor in it. */
  goToSetting(name: string, level: Level | null = this.level): void {
    this.focus = '.setting.wanted :is(.control :is(input, select, textarea, button):enabled, .title)';
    this.go({ ...placeAt(level), setting: name });
  }

  open(dialog: Dialog | undefined): void {
    this.dialog = dialog;
    this.update();
  }

  /** Call this before any write. A request does not name its domain, so it goes to whichever domain the visitor is signed in to by then. */
  async confirmVisitor(seen: Context | undefined): Promise<void> {
    const { store } = this;
    await store.refresh();
    if (store.loadError) throw store.loadError;
    if (seen && store.context && visitorKey(seen) !== visitorKey(store.context))
      throw new Error(this.t('You are now signed in as someone else, or to another domain. Nothing was saved.'));
  }

  /** Call this after any write. It loads the new values, closes the dialog and shows the notice. */
  async finish(revision: number, notice: string): Promise<void> {
    await this.store.load(revision);
    this.levels.refresh();
    this.dialog = undefined;
    this.notice = notice;
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => ((this.notice = ''), this.update()), NOTICE_MS);
    this.update();
  }

  private levelIn(context: Context, place = this.place): Level {
    return this.host.mine ? MINE : shownLevel(context, place);
  }

  private afterLoad(): void {
    const { level, store } = this;
    const domain = store.context?.domain.id;
    const levels = JSON.stringify(level === MINE ? store.context?.kinds.map(({ ownId }) => ownId) : levelKey(level));
    // A new sign-in keeps the edits, unless it is for another domain or level.
    if (domain !== this.owner.domain || levels !== this.owner.levels) this.discard();
    if (domain !== this.owner.domain && !this.host.mine) {
      this.levels.clear();
      this.levels.refresh();
    }
    this.owner = { domain, levels };
    this.drafts.catchUp();
    this.checks.recheck();
    this.update();
  }

  private updateAddress(how: 'push' | 'replace'): void {
    const fragment = toFragment(this.place);
    if (this.host.routing && fragment !== (location.hash || '#')) history[`${how}State`](null, '', fragment);
  }
}
