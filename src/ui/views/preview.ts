import { html, nothing } from 'lit';
import type { PageInput } from '../state/api/operations';
import { DOMAIN, levelKey } from '../state/level';
import { type ChangeResult, type Diff, isBlocker, type Violation } from '../state/model';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { diffList, violationList } from './change-list';
import { commentField, dialogEnd, form } from './dialog-form';
import { failure } from './messages';
import { loading } from './parts';

interface Preview {
  title: string;
  /** The text of the button. */
  action: string;
  /** The notice that is shown afterwards. */
  done(this: void, count: number): string;
  comment?: string;
  write(this: void, options: Pick<PageInput<'applyChanges'>, 'dryRun' | 'comment'>): Promise<ChangeResult>;
}

/** Shows what a revert or an import would do, and saves only if a second dry run still gives the same changes. */
export function openPreview(workspace: Workspace, { title, action, done, comment = '', write }: Preview): void {
  const { t } = workspace;
  const { context } = workspace.store;
  const state = { comment };
  const dryRun = new Task<ChangeResult>(workspace.update);
  const saving = new Task(workspace.update);
  const save = async (): Promise<void> => {
    await workspace.confirmVisitor(context);
    const seen = JSON.stringify(dryRun.value?.changes);
    dryRun.value = await write({ dryRun: true });
    if (JSON.stringify(dryRun.value.changes) !== seen)
      throw new Error(t('The settings have changed meanwhile. Look over the new preview.'));
    const { revision, changes } = await write(state);
    await workspace.finish(revision, done(changes.length));
  };

  const body = (): unknown => {
    const { changes = [], violations = [] } = dryRun.value ?? {};
    const blockers = violations.filter(isBlocker);
    const rowKey = ({ name, level }: Diff | Violation): string => `${levelKey(level ?? DOMAIN)}\0${name}`;
    const refused = new Set(blockers.map(rowKey));
    // A global write that breaks a domain's rules is refused as a whole, so none of its changes is listed as valid.
    const valid = blockers.some(({ domainId }) => domainId)
      ? []
      : changes.filter((change) => !refused.has(rowKey(change)));
    const summary =
      blockers.length > 0
        ? blockers.length === 1
          ? t('Nothing can be saved while there is 1 problem:')
          : t('Nothing can be saved while there are {count} problems:', { count: blockers.length })
        : changes.length === 0
          ? t('This would change nothing.')
          : t('This will make {count} change(s).', { count: changes.length });
    const ready = changes.length > 0 && blockers.length === 0;
    return form(
      () => saving.run(save),
      html` ${dryRun.busy ? loading(t('Checking…')) : dryRun.value ? html`<p role="status">${summary}</p>` : nothing}
      ${violationList(workspace, violations)}
      ${blockers.length > 0 && valid.length > 0 ? html`<p>${t('These are in order:')}</p>` : nothing}
      ${diffList(workspace, valid, true)} ${ready ? commentField(workspace, state) : nothing}
      ${failure(workspace, dryRun.error ?? saving.error)}
      ${dialogEnd(workspace, saving.busy ? t('Saving…') : action, !ready || saving.busy)}`,
    );
  };
  workspace.open({ title, body, busy: () => saving.busy });
  void dryRun.run(() => write({ dryRun: true }));
}
