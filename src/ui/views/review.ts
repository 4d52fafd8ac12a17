import { html, nothing } from 'lit';
import { ApiError } from '../state/api/api-error';
import { isBlocker } from '../state/model';
import { Task } from '../state/task';
import { labelOf } from '../state/values';
import type { Workspace } from '../state/workspace';
import { beforeAndAfter, commentField, counted, dialogEnd, failure, form, message, partnerTag } from './parts';
import { draftText, presentText } from './setting-row';

/** Why the edits cannot be saved, and the setting to look at. */
function obstacle(workspace: Workspace): { reason: string; name: string } | undefined {
  const { drafts, checks } = workspace;
  if (workspace.uploads.busy) return { name: '', reason: 'A file is still on its way.' };
  const conflicting = drafts.all().find((draft) => drafts.inConflict(draft))?.base;
  if (conflicting)
    return {
      name: conflicting.name,
      reason: `Someone else changed ${labelOf(conflicting)}. Choose which value to keep.`,
    };
  const [first, ...others] = checks.all().filter(isBlocker);
  return (
    first && {
      name: first.name,
      reason: workspace.worded(first.message) + (others.length > 0 ? ` (and ${others.length} more)` : ''),
    }
  );
}

export function saveBar(workspace: Workspace): unknown {
  const { drafts, checks } = workspace;
  if (drafts.size === 0) return nothing;
  const stop = obstacle(workspace);
  const warnings = checks.all().length;
  const discard = (): void => {
    if (drafts.size > 1 && !confirm(`Discard ${counted(drafts.size, 'change')}?`)) return;
    workspace.focus = 'main h2';
    workspace.discard();
  };
  const show =
    stop?.name && !workspace.isHidden(stop.name)
      ? html` <button type="button" class="link" @click=${() => workspace.goToSetting(stop.name)}>Show</button>`
      : nothing;
  return html`<div class="save-bar" role="region" aria-label="Unsaved changes" aria-busy=${checks.pending}>
    <div class="summary">
      <strong>${counted(drafts.size, 'unsaved change')}</strong>
      <div id="obstacle">
        ${stop ? message({ severity: 'BLOCKER' }, html`${stop.reason}${show}`) : warnings > 0 ? message({ severity: 'WARNING' }, `${counted(warnings, 'warning')}. You can still save.`) : nothing}
      </div>
    </div>
    <div class="buttons">
      <button type="button" @click=${discard}>Discard</button>
      <button
        type="button"
        class="primary"
        aria-describedby="obstacle"
        ?disabled=${stop !== undefined}
        @click=${() => openReview(workspace)}
      >
        Review and save
      </button>
    </div>
  </div>`;
}

function openReview(workspace: Workspace): void {
  const { api, drafts, checks, partner } = workspace;
  const saving = new Task(workspace.update);
  const save = async (): Promise<void> => {
    const count = drafts.size;
    try {
      const { revision } = await api.operations.apply(drafts.changes(partner), { comment: workspace.comment });
      await workspace.finish(revision, `Saved ${counted(count, 'change')}`);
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
                ${beforeAndAfter(presentText(saving.busy ? draft.base : drafts.current(draft.base)), draftText(draft, partner))}
              </li>`,
          )}
        </ul>
        <div class="messages" aria-live="polite">
          ${stop ? message({ severity: 'BLOCKER' }, stop.reason) : nothing}
          ${checks.all().map((issue) => (isBlocker(issue) ? nothing : message(issue, workspace.worded(issue.message))))}
        </div>
        ${commentField(workspace)} ${failure(saving.error)}
        ${dialogEnd(workspace, saving.busy ? 'Saving…' : 'Save', saving.busy || stop !== undefined || drafts.size === 0)}`,
    );
  };
  workspace.open({ title: `Review ${counted(drafts.size, 'change')}`, body, busy: () => saving.busy });
}
