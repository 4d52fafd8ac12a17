import { html, nothing } from 'lit';
import type { PageAnswer } from '../state/api/operations';
import { levelKey, toScope } from '../state/level';
import type { HistoryEntry } from '../state/model';
import { Pages } from '../state/pages';
import type { Workspace } from '../state/workspace';
import { diffList } from './change-list';
import { groupBy } from './group-by';
import { failure } from './messages';
import { emptyState, loading } from './parts';
import { openPreview } from './preview';

/** The revisions of the domain, or of one setting, each with a button that reverts to before it. */
export class HistoryPanel {
  private readonly pages: Pages<PageAnswer<'listHistory'>>;
  private loadedFor: unknown;
  private shownFor: string | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly name?: string,
  ) {
    this.pages = new Pages(
      (after) => workspace.api.client.listHistory({ level: toScope(workspace.level), name, after }),
      workspace.update,
    );
  }

  render(): unknown {
    const { workspace, pages } = this;
    const { t } = workspace;
    if (this.loadedFor !== workspace.store.settings) {
      this.loadedFor = workspace.store.settings;
      // The revisions of another domain or level have the same numbers, and must not be reverted to from here.
      const owner = `${workspace.store.context?.domain.id} ${levelKey(workspace.level)}`;
      if (this.shownFor !== owner) pages.value = undefined;
      this.shownFor = owner;
      queueMicrotask(() => void pages.load());
    }
    if (!pages.value) return pages.error ? failure(workspace, pages.error) : loading(t('Loading the history…'));

    const { items, next } = pages.value;
    const revisions = groupBy(
      items.filter(({ name }) => !workspace.isHidden(name)),
      ({ revision }) => revision,
    );
    return html`${revisions.size === 0 && !next ? emptyState('history', t('No changes yet')) : nothing}
    ${Array.from(revisions.values(), (entries) => this.revision(entries.toReversed()))}
    ${failure(workspace, pages.error)}
    ${next ? html`<button type="button" ?disabled=${pages.busy} @click=${() => pages.load(next)}>${t('Show older changes')}</button>` : nothing}`;
  }

  private revision(entries: HistoryEntry[]): unknown {
    const { workspace } = this;
    const { revision, user, at, comment } = entries[0] as HistoryEntry;
    const { t, language } = workspace;
    const when = new Date(at).toLocaleString(language.locale, { dateStyle: 'medium', timeStyle: 'short' });
    // A partner's user is not told who works for the domain.
    const unnamed = workspace.store.context?.partner ? t('Someone outside your organisation') : t('The application');
    const mayRevert = this.name === undefined ? workspace.canWrite : workspace.store.settings.get(this.name)?.writable;
    return html`<article class="card revision">
      <header>
        <div>
          <strong>${user?.name ?? user?.id ?? unnamed}</strong>
          <span class="hint">${when} · ${t('revision {revision}', { revision })}</span>
        </div>
        ${mayRevert ? html`<button type="button" class="quiet" aria-label=${t('Go back to before this: revision {revision}', { revision })} @click=${() => this.preview(revision)}>${t('Go back to before this')}</button>` : nothing}
      </header>
      ${comment ? html`<p class="comment">${comment}</p>` : nothing} ${diffList(workspace, entries)}
    </article>`;
  }

  private preview(revision: number): void {
    const { workspace, name } = this;
    const { t } = workspace;
    const request = {
      level: toScope(workspace.level),
      toRevision: revision - 1,
      names: name === undefined ? undefined : [name],
    };
    openPreview(workspace, {
      title: t('Go back to before revision {revision}', { revision }),
      action: t('Revert'),
      done: (count) => t('Reverted {count} change(s)', { count }),
      comment: t('Back to before revision {revision}', { revision }),
      write: (options) => workspace.api.client.revert({ ...request, ...options }),
    });
  }
}

export function openHistory(workspace: Workspace, name: string): void {
  const panel = new HistoryPanel(workspace, name);
  workspace.open({
    title: workspace.t('History of {name}', { name: workspace.label(name) }),
    body: () => html`<div class="stack">${panel.render()}</div>`,
  });
}
