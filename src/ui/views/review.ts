import { html, nothing } from 'lit';
import { ApiError } from '../state/api/api-error';
import { isBlocker } from '../state/model';
import { Task } from '../state/task';
import { labelOf } from '../state/values';
import type { Workspace } from '../state/workspace';
import { changeView } from './change';
import { draftSide, presentSide } from './draft-sides';
import { commentField, dialogEnd, failure, form, message, partnerTag } from './parts';

/** Why the edits cannot be saved, and the setting to look at. */
function obstacle(workspace: Workspace): { reason: string; name: string } | undefined {
  const { t, drafts, checks } = workspace;
  if (workspace.uploads.busy) return { name: '', reason: t('A file is still on its way.') };
  const conflicting = drafts.all().find((draft) => drafts.inConflict(draft))?.base;
  if (conflicting)
    return {
      name: conflicting.name,
      reason: t('Someone else changed {name}. Choose which value to keep.', {
        name: workspace.label(conflicting.name),
      }),
    };
  const [first, ...others] = checks.all().filter(isBlocker);
  return (
    first && {
      name: first.name,
      reason:
        workspace.worded(first.message) +
        (others.length > 0 ? ` ${t('(and {count} more)', { count: others.length })}` : ''),
    }
  );
}

export function saveBar(workspace: Workspace): unknown {
  const { t, drafts, checks } = workspace;
  if (drafts.size === 0) return nothing;
  const stop = obstacle(workspace);
  const warnings = checks.all().length;
  const discard = (): void => {
    if (drafts.size > 1 && !confirm(t('Discard {count} change(s)?', { count: drafts.size }))) return;
    workspace.focus = 'main h2';
    workspace.discard();
  };
  const show =
    stop?.name && !workspace.isHidden(stop.name)
      ? html` <button type="button" class="link" @click=${() => workspace.goToSetting(stop.name)}>${t('Show')}</button>`
      : nothing;
  return html`<div class="save-bar" role="region" aria-label=${t('Unsaved changes')} aria-busy=${checks.pending}>
    <div class="summary">
      <strong>${t('{count} unsaved change(s)', { count: drafts.size })}</strong>
      <div id="obstacle">
        ${stop ? message(workspace, { severity: 'BLOCKER' }, html`${stop.reason}${show}`) : warnings > 0 ? message(workspace, { severity: 'WARNING' }, t('{count} warning(s). You can still save.', { count: warnings })) : nothing}
      </div>
    </div>
    <div class="buttons">
      <button type="button" @click=${discard}>${t('Discard')}</button>
      <button
        type="button"
        class="primary"
        aria-describedby="obstacle"
        ?disabled=${stop !== undefined}
        @click=${() => openReview(workspace)}
      >
        ${t('Review and save')}
      </button>
    </div>
  </div>`;
}

function openReview(workspace: Workspace): void {
  const { t, api, drafts, checks, partner } = workspace;
  const saving = new Task(workspace.update);
  const save = async (): Promise<void> => {
    const count = drafts.size;
    try {
      const { revision } = await api.operations.apply(drafts.changes(partner), { comment: workspace.comment });
      await workspace.finish(revision, t('Saved {count} change(s)', { count }));
      workspace.discard();
      workspace.focus = 'main h2';
    } catch (error) {
      // Violations are shown at their fields, and here through the checks.
      if (error instanceof ApiError && error.violations.length > 0) checks.hear(error.violations);
      else throw error;
    }
  };

  const body = (): unknown => {
    const stop = saving.busy ? undefined : obstacle(workspace);
    return form(
      () => saving.run(save),
      html` <ul class="changes">
          ${drafts.all().map(
            (draft) =>
              html`<li>
                <span class="subject">${labelOf(draft.base)} ${partnerTag(workspace, partner ?? null)}</span>
                ${changeView(workspace, draft.base, presentSide(workspace, saving.busy ? draft.base : drafts.current(draft.base)), draftSide(workspace, draft))}
              </li>`,
          )}
        </ul>
        <div class="messages" aria-live="polite">
          ${stop ? message(workspace, { severity: 'BLOCKER' }, stop.reason) : nothing}
          ${checks.all().map((issue) => (isBlocker(issue) ? nothing : message(workspace, issue, workspace.worded(issue.message))))}
        </div>
        ${commentField(workspace, workspace)} ${failure(workspace, saving.error)}
        ${dialogEnd(workspace, saving.busy ? t('Saving…') : t('Save'), saving.busy || stop !== undefined || drafts.size === 0)}`,
    );
  };
  workspace.open({ title: t('Review {count} change(s)', { count: drafts.size }), body, busy: () => saving.busy });
}
