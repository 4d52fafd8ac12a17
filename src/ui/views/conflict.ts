import { html } from 'lit';
import { isJsonType } from '../../rules/text';
import { schemaOf } from '../state/definition';
import type { Draft } from '../state/drafts';
import type { Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import { changeView, type Side, sideInWords } from './change';
import { draftSide, presentSide } from './draft-sides';

/** Lets the visitor choose a value, when someone else has saved the setting since the edit began. */
export function conflict(workspace: Workspace, setting: Setting, draft: Draft): unknown {
  const { t, drafts, store } = workspace;
  const theirs = store.settings.has(setting.name) ? presentSide(workspace, setting) : t('Deleted');
  const yours = draftSide(workspace, draft);
  // For a table or a long text, each side shows only what it has changed.
  const isLong =
    isJsonType(schemaOf(setting)) ||
    [theirs, yours].some((side) => /\n|.{100}/.test(sideInWords(workspace, setting, side)));
  const shown = (side: Side): unknown =>
    isLong && draft.base.value !== null
      ? changeView(workspace, setting, presentSide(workspace, draft.base), side)
      : sideInWords(workspace, setting, side);
  return html`<div class="conflict" role="alert">
    <strong>${t('Someone else changed this while you were editing.')}</strong>
    <dl>
      <dt>${t('Theirs')}</dt>
      <dd>${shown(theirs)}</dd>
      <dt>${t('Yours')}</dt>
      <dd>${shown(yours)}</dd>
    </dl>
    <div class="buttons">
      <button type="button" @click=${() => drafts.rebase(draft)}>${t('Keep mine')}</button>
      <button type="button" @click=${() => drafts.drop(setting.name)}>${t('Use theirs')}</button>
    </div>
  </div>`;
}
