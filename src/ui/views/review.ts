import { html, nothing } from 'lit';
import { SettingClientError } from '../../client';
import { type Draft, keepsValue } from '../state/drafts';
import { isSetAt } from '../state/level';
import { isBlocker, type Setting } from '../state/model';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { changeView, longText, sideInWords } from './change';
import { lockTag } from './change-list';
import { commentField, dialogEnd, form } from './dialog-form';
import { draftSide, presentSide } from './draft-sides';
import { failure, issueView, message } from './messages';
import { levelTag } from './parts';

/** Why the edits cannot be saved, and the setting to look at. */
function saveBlocker(workspace: Workspace): { reason: string; name: string; details?: string[] } | undefined {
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
      details: first.details,
      // An issue without a code is a `Question`, whose message does not name its setting. So the label is put in front.
      reason:
        (first.code ? '' : `${workspace.label(first.name)}: `) +
        workspace.withLabels(first.message) +
        (others.length > 0 ? ` ${t('(and {count} more)', { count: others.length })}` : ''),
    }
  );
}

export function saveBar(workspace: Workspace): unknown {
  const { t, drafts, checks } = workspace;
  if (drafts.size === 0) return nothing;
  const blocker = saveBlocker(workspace);
  const warnings = checks.all().length;
  const discard = (): void => {
    if (drafts.size > 1 && !confirm(t('Discard {count} change(s)?', { count: drafts.size }))) return;
    workspace.focus = 'main h2';
    workspace.discard();
  };
  const show =
    blocker?.name && !workspace.isHidden(blocker.name)
      ? html` <button type="button" class="link" @click=${() => workspace.goToSetting(blocker.name)}>
          ${t('Show')}
        </button>`
      : nothing;
  return html`<div class="save-bar" role="region" aria-label=${t('Unsaved changes')} aria-busy=${checks.pending}>
    <div class="summary">
      <strong>${t('{count} unsaved change(s)', { count: drafts.size })}</strong>
      <div id="save-blocker">
        ${blocker ? message(workspace, { severity: 'BLOCKER' }, html`${blocker.reason}${show}`) : warnings > 0 ? message(workspace, { severity: 'WARNING' }, t('{count} warning(s). You can still save.', { count: warnings })) : nothing}
      </div>
    </div>
    <div class="buttons">
      <button type="button" @click=${discard}>${t('Discard')}</button>
      <button
        type="button"
        class="primary"
        aria-describedby="save-blocker"
        ?disabled=${blocker !== undefined}
        @click=${() => openReview(workspace)}
      >
        ${t('Review and save')}
      </button>
    </div>
  </div>`;
}

function openReview(workspace: Workspace): void {
  const { t, api, drafts, checks } = workspace;
  const saving = new Task(workspace.update);
  const { context } = workspace.store;
  const reviewed = (): string =>
    JSON.stringify(drafts.all().map((draft) => [presentSide(workspace, draft.base), draftSide(workspace, draft)]));
  const save = async (): Promise<void> => {
    const [count, seen] = [drafts.size, reviewed()];
    await workspace.confirmVisitor(context);
    if (reviewed() !== seen) throw new Error(t('The settings have changed meanwhile. Look over the new preview.'));
    try {
      const changes = drafts.changes((name) => workspace.savedAt(name));
      const { revision } = await api.client.applyChanges({ changes, comment: workspace.comment });
      await workspace.finish(revision, t('Saved {count} change(s)', { count }));
      workspace.discard();
      workspace.focus = 'main h2';
    } catch (error) {
      // Violations are shown at their fields, and the dialog gets them from the checks too.
      if (error instanceof SettingClientError && error.violations.length > 0) checks.setViolations(error.violations);
      else throw error;
    }
  };

  const body = (): unknown => {
    const blocker = saving.busy ? undefined : saveBlocker(workspace);
    return form(
      () => saving.run(save),
      html` <ul class="changes">
          ${drafts.all().map((draft) => draftLine(workspace, draft, saving.busy ? draft.base : drafts.current(draft.base)))}
        </ul>
        <div class="messages" aria-live="polite">
          ${blocker ? issueView(workspace, { severity: 'BLOCKER', message: blocker.reason, path: [], details: blocker.details }) : nothing}
          ${checks.all().map((issue) => (isBlocker(issue) ? nothing : issueView(workspace, issue)))}
        </div>
        ${commentField(workspace, workspace)} ${failure(workspace, saving.error)}
        ${dialogEnd(workspace, saving.busy ? t('Saving…') : t('Save'), saving.busy || blocker !== undefined || drafts.size === 0)}`,
    );
  };
  void workspace.store.refresh();
  workspace.open({ title: t('Review {count} change(s)', { count: drafts.size }), body, busy: () => saving.busy });
}

function draftLine(workspace: Workspace, draft: Draft, present: Setting): unknown {
  const { t } = workspace;
  const level = workspace.savedAt(present.name);
  const [before, after] = [presentSide(workspace, present), draftSide(workspace, draft)];
  // Removing a level's value removes its lock too.
  const losesLock =
    present.lockedBy !== null && isSetAt(level, present) && (draft.reset || (draft.text === null && !present.secret));
  const locked = losesLock ? false : draft.locked;
  const effect = locked
    ? t('This value will apply at every level below, and cannot be changed there.')
    : t('The values that were set below it will apply again.');
  return html`<li>
    <span class="subject"
      >${workspace.label(present.name)} ${levelTag(workspace, level)} ${lockTag(workspace, locked)}</span
    >
    ${keepsValue(draft) ? html`<span class="diff"><span class="after">${longText(workspace, sideInWords(workspace, present, after))}</span></span>` : changeView(workspace, present, before, after)}
    ${locked === undefined ? nothing : html`<p class="hint">${effect}</p>`}
  </li>`;
}
