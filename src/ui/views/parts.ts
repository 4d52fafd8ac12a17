import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import { type Diff, type Issue, isBlocker, type Violation } from '../state/model';
import { shortText } from '../state/values';
import type { Workspace } from '../state/workspace';
import { icon, type IconName } from './icons';

/** A preview of more than this tells how many more there are. */
const MOST_LISTED = 200;

/** Puts markup in the place of a text's placeholders. */
export function withMarkup(text: string, parts: Readonly<Record<string, unknown>>): unknown {
  return text.split(/\{(\w+)\}/).map((piece, n) => (n % 2 ? parts[piece] : piece));
}

export function message({ t }: Workspace, issue: Pick<Issue, 'severity'>, content: unknown): unknown {
  const kind = isBlocker(issue as Issue) ? 'blocker' : 'warning';
  return html`<p class="message ${kind}">
    ${icon(kind)}<span><span class="unseen">${kind === 'blocker' ? t('Error:') : t('Warning:')} </span>${content}</span>
  </p>`;
}

export function messages(workspace: Workspace, issues: readonly Issue[], id: string): unknown {
  return html`<div id=${id} class="messages" aria-live="polite">
    ${issues.map((issue) => message(workspace, issue, workspace.worded(issue.message)))}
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

export function partnerTag(workspace: Workspace, partnerId: string | null): unknown {
  return partnerId ? html`<span class="badge partner">${workspace.partnerName(partnerId)}</span>` : nothing;
}

export function beforeAndAfter(before: string, after: string): unknown {
  return html`<span class="diff"
    ><span class="before"><span class="unseen">from </span>${before}</span>${icon('arrow')}<span class="after"
      ><span class="unseen">to </span>${after}</span
    ></span
  >`;
}

function diffLine(
  workspace: Workspace,
  { name, previousName, partnerDomainId, action, before, after, secret }: Diff,
): unknown {
  const setting = workspace.store.settings.get(name);
  const fallback = setting?.definition?.defaultValue ?? null;
  const none = partnerDomainId
    ? 'Inherited'
    : !setting
      ? 'No such setting'
      : fallback === null
        ? 'Not set'
        : `${shortText(setting, fallback)} (default)`;
  const shown = (text: string | null, absent: boolean): string =>
    secret && !absent ? 'A secret' : text === null ? none : shortText(setting, text);
  const kept = action === 'UPDATE' && before === after;
  const what = workspace.isHidden(name)
    ? nothing
    : previousName
      ? html`<span class="hint">Renamed from ${previousName}</span
          >${kept ? nothing : beforeAndAfter(shown(before, false), shown(after, false))}`
      : kept
        ? html`<span class="hint"
            >${secret ? 'Secret or description changed' : 'Description or category changed'}</span
          >`
        : beforeAndAfter(shown(before, action === 'CREATE'), shown(after, action === 'DELETE'));
  return html`<li>
    <span class="subject">${workspace.label(name)} ${partnerTag(workspace, partnerDomainId)}</span>${what}
  </li>`;
}

function rest({ t }: Workspace, count: number): unknown {
  return count > MOST_LISTED
    ? html`<p class="hint">${t('And {count} more', { count: count - MOST_LISTED })}</p>`
    : nothing;
}

export function diffList(workspace: Workspace, diffs: readonly Diff[]): unknown {
  if (diffs.length === 0) return nothing;
  return html`<ul class="changes">
      ${diffs.slice(0, MOST_LISTED).map((diff) => diffLine(workspace, diff))}
    </ul>
    ${rest(workspace, diffs.length)}`;
}

export function violationList(workspace: Workspace, violations: readonly Violation[]): unknown {
  const line = (violation: Violation): unknown =>
    message(
      workspace,
      violation,
      html`${violation.row ? html`<strong>${workspace.t('Row {number}', { number: violation.row })}:</strong> ` : nothing}${workspace.worded(violation.message)}
      ${partnerTag(workspace, violation.partnerDomainId)}`,
    );
  return html`<div class="messages">
    ${violations.slice(0, MOST_LISTED).map(line)}${rest(workspace, violations.length)}
  </div>`;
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
