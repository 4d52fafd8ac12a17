import { html, nothing } from 'lit';
import { isBlocker, type Issue } from '../state/model';
import type { Workspace } from '../state/workspace';
import { icon } from './icons';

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
        ${message(workspace, { severity: 'BLOCKER' }, workspace.language.finishedText(error.message))}
      </div>`
    : nothing;
}
