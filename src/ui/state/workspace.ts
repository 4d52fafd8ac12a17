import type { Language } from '../../rules/language';
import { wordsOf } from '../../rules/translations';
import { Api, type Target } from './api/api';
import { Checks, reworded } from './checks';
import { Drafts } from './drafts';
import type { Setting } from './model';
import { fragmentOf, type Place } from './place';
import { Store } from './store';
import { Uploads } from './uploads';
import { labelOf } from './values';
import { type Translate, Words } from './words';

export interface Host extends Target {
  routing: boolean;
  language?: string;
  requestUpdate(): void;
}

export interface Dialog {
  title: string;
  body(): unknown;
  /** While true, it cannot be closed. */
  busy?(): boolean;
}

const NOTICE_MS = 6000;
export const ROWS_PER_STEP = 50;

/** All that one editor knows. The views are functions of it. */
export class Workspace {
  readonly words: Words;
  readonly t: Translate;
  readonly api: Api;
  readonly store: Store;
  readonly drafts: Drafts;
  readonly checks: Checks;
  readonly uploads: Uploads;
  place: Place = {};
  dialog: Dialog | undefined;
  notice = '';
  /** For the unsaved edits. It outlasts a review that is closed. */
  comment = '';
  /** A long list is drawn as it is scrolled to. */
  rowsShown = ROWS_PER_STEP;
  /** A selector of what to focus once it is drawn. */
  focus: string | undefined;
  private domainId: string | undefined;
  private noticeTimer: ReturnType<typeof setTimeout> | undefined;

  constructor(private readonly host: Host) {
    this.words = new Words(host);
    this.t = this.words.t;
    this.api = new Api(host, () => [...this.words.wanted, this.language.tag]);
    this.store = new Store(this.api, this.words, (reloaded) => (reloaded ? this.afterLoad() : this.update()));
    this.drafts = new Drafts(this.store, (name) => {
      this.checks.renew(name);
      this.update();
    });
    this.checks = new Checks(this);
    const mediaUrl = (): string =>
      new URL(this.store.context?.mediaPath ?? '', new URL(host.endpoint, location.href)).href;
    this.uploads = new Uploads(this.api, mediaUrl, this.update);
  }

  readonly update = (): void => this.host.requestUpdate();

  get language(): Language {
    return this.words.language;
  }

  /** Whose overrides are shown. */
  get partner(): string | undefined {
    return this.store.context?.partner?.id ?? this.place.partner;
  }

  get hasUnsavedChanges(): boolean {
    return this.drafts.size > 0 || this.uploads.busy;
  }

  discard(): void {
    this.uploads.cancelAll();
    this.comment = '';
    this.drafts.clear();
  }

  get canWrite(): boolean {
    return this.store.context?.canWrite === true;
  }

  partnerName(id: string): string {
    return this.store.partners.find((partner) => partner.id === id)?.name ?? id;
  }

  /** A deprecated setting is there only while someone has given it a value. */
  visibleSettings(): Setting[] {
    return this.drafts.settings().filter(({ name, definition, source, overrideCount }) => {
      const inUse = (source !== 'DEFAULT' && source !== 'UNSET') || overrideCount > 0 || this.drafts.get(name);
      return !definition?.hidden && (!definition?.deprecated || inUse);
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
    return this.language.label(category) ?? wordsOf(category);
  }

  worded(message: string): string {
    return reworded(message, this.store.settings);
  }

  /** Edits belong to the domain or to one partner, so moving to another gives them up. */
  go(place: Place, how: 'push' | 'replace' = 'push'): void {
    const switching = place.partner !== this.place.partner;
    if (switching && this.hasUnsavedChanges && !confirm(this.t('You have unsaved changes. Discard them?'))) {
      this.record('replace');
      return this.update();
    }
    this.place = place;
    if (!this.dialog?.busy?.()) this.dialog = undefined;
    this.rowsShown = ROWS_PER_STEP;
    this.record(how);
    if (switching) {
      this.discard();
      this.store.show(place.partner);
    }
    this.update();
  }

  /** Shows a setting's field and puts the cursor in it. */
  goToSetting(name: string, partner = this.place.partner): void {
    this.focus = '.setting.wanted :is(.control :is(input, select, textarea, button):enabled, .title)';
    this.go({ partner: partner || undefined, setting: name });
  }

  open(dialog: Dialog | undefined): void {
    this.dialog = dialog;
    this.update();
  }

  /** After any write: shows its outcome, and says that it is done. */
  async finish(revision: number, notice: string): Promise<void> {
    await this.store.load(revision);
    this.dialog = undefined;
    this.notice = notice;
    clearTimeout(this.noticeTimer);
    this.noticeTimer = setTimeout(() => ((this.notice = ''), this.update()), NOTICE_MS);
    this.update();
  }

  private afterLoad(): void {
    const domainId = this.store.context?.domain.id;
    // A new sign-in keeps the edits, unless it is for another domain.
    if (domainId !== this.domainId) this.discard();
    this.domainId = domainId;
    this.drafts.dropFulfilled();
    this.checks.renew();
    this.update();
  }

  private record(how: 'push' | 'replace'): void {
    const fragment = fragmentOf(this.place);
    if (this.host.routing && fragment !== (location.hash || '#')) history[`${how}State`](null, '', fragment);
  }
}
