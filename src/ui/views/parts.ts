import { html, nothing } from 'lit';
import type { Level } from '../state/model';
import type { Workspace } from '../state/workspace';
import { icon, type IconName } from './icons';

/** Puts markup in the place of a text's placeholders. */
export function withMarkup(text: string, parts: Readonly<Record<string, unknown>>): unknown {
  return text.split(/\{(\w+)\}/).map((piece, n) => (n % 2 ? parts[piece] : piece));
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
  return html`<span class="badge partner">${kind}${levels.levelName(level)}</span>`;
}
