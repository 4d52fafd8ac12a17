import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import { type Issue, isBlocker, type Level } from '../state/model';
import type { Workspace } from '../state/workspace';
import { icon, type IconName } from './icons';

/** Puts markup in the place of a text's placeholders. */
export function withMarkup(text: string, parts: Readonly<Record<string, unknown>>): unknown {
  return text.split(/\{(\w+)\}/).map((piece, n) => (n % 2 ? parts[piece] : piece));
}

export function message({ t }: Workspace, issue: Pick<Issue, 'severity'>, content: unknown): unknown {
  const kind = isBlocker(issue) ? 'blocker' : 'warning';
  return html`<p class="message ${kind}">
    ${icon(kind)}<span><span class="unseen">${kind === 'blocker' ? t('Error:') : t('Warning:')} </span>${content}</span>
  </p>`;
}

export function issueView(workspace: Workspace, issue: Issue): unknown {
  const { details } = issue;
  return html`${message(workspace, issue, workspace.withLabels(issue.message))}
  ${
    details
      ? html`<ul class="details" tabindex="0" aria-label=${workspace.t('Where')}>
          ${details.map((line) => html`<li>${line}</li>`)}
        </ul>`
      : nothing
  }`;
}

export function messages(workspace: Workspace, issues: readonly Issue[], id: string): unknown {
  return html`<div id=${id} class="messages" aria-live="polite">
    ${issues.map((issue) => issueView(workspace, issue))}
  </div>`;
}

export function failure(workspace: Workspace, error: Error | undefined): unknown {
  return error
    ? html`<div role="alert">
        ${message(workspace, { severity: 'BLOCKER' }, workspace.language.message(error.message))}
      </div>`
    : nothing;
}

export function emptyState(name: IconName, title: string, more: unknown = nothing): unknown {
  return html`<div class="empty">
    ${icon(name)}
    <h3>${title}</h3>
    ${more}
  </div>`;
}

export const loading = (what: string): unknown =>
  html`<div class="empty" role="status"><span class="spinner"></span>${what}</div>`;

/** Names a partner, a site or the like. The domain and the global level need no tag. */
export function levelTag({ levels }: Workspace, level: Level | null): unknown {
  if (!level?.id) return nothing;
  const kind = level.kind === 'partner' ? '' : `${levels.kindName(level.kind)}: `;
  return html`<span class="badge partner">${kind}${levels.nameOf(level)}</span>`;
}

export function commentField({ t }: Workspace, state: { comment: string }): unknown {
  return html`<label class="field"
    ><span>${t('Comment')} <span class="hint">${t('(optional, kept in the history)')}</span></span>
    <input
      type="text"
      autofocus
      autocomplete="off"
      .value=${live(state.comment)}
      @input=${(event: Event) => (state.comment = (event.target as HTMLInputElement).value)}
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

/** Takes files that are dropped on it or chosen through it. */
export function dropZone(
  options: { label: string; hint: string; accept?: string; multiple?: boolean; name: string },
  take: (files: File[]) => void,
): unknown {
  const over = (on: boolean) => (event: DragEvent) => {
    event.preventDefault();
    (event.currentTarget as HTMLElement).classList.toggle('over', on);
  };
  const onDrop = (event: DragEvent): void => {
    over(false)(event);
    if (event.dataTransfer?.files.length) take([...event.dataTransfer.files]);
  };
  const onChange = (event: Event): void => {
    const input = event.target as HTMLInputElement;
    if (input.files?.length) take([...input.files]);
    input.value = '';
  };
  return html`<label class="drop" @dragover=${over(true)} @dragleave=${over(false)} @drop=${onDrop}>
    <input
      class="unseen"
      type="file"
      aria-label=${options.name}
      accept=${options.accept ?? nothing}
      ?multiple=${options.multiple}
      @change=${onChange}
    />
    ${icon('upload')}<span>${options.label}</span><span class="hint">${options.hint}</span>
  </label>`;
}

export function saveFile(content: Blob, name: string): void {
  const link = Object.assign(document.createElement('a'), { href: URL.createObjectURL(content), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
