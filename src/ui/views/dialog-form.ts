import { html } from 'lit';
import { live } from 'lit/directives/live.js';
import { inputValue } from '../editors/field';
import type { Workspace } from '../state/workspace';

export function commentField({ t }: Workspace, state: { comment: string }): unknown {
  return html`<label class="field"
    ><span>${t('Comment')} <span class="hint">${t('(optional, kept in the history)')}</span></span>
    <input
      type="text"
      autofocus
      autocomplete="off"
      .value=${live(state.comment)}
      @input=${(event: Event) => (state.comment = inputValue(event))}
  /></label>`;
}

export function dialogEnd(workspace: Workspace, action: string, disabled: boolean): unknown {
  return html`<div class="dialog-end">
    <button type="button" ?disabled=${workspace.dialog?.busy?.()} @click=${() => workspace.open(undefined)}>
      ${workspace.t('Cancel')}
    </button>
    <button class="primary" ?disabled=${disabled}>${action}</button>
  </div>`;
}

/** A form that the page handles itself. */
export function form(submit: (data: FormData) => unknown, content: unknown): unknown {
  const onSubmit = (event: SubmitEvent): void => {
    event.preventDefault();
    submit(new FormData(event.target as HTMLFormElement));
  };
  return html`<form @submit=${onSubmit}>${content}</form>`;
}
