import { html, nothing } from 'lit';
import type { Diff, Setting, Violation } from '../state/model';
import type { Workspace } from '../state/workspace';
import { changeView, type Side } from './change';
import { folded } from './expandable';
import { message, partnerTag } from './parts';

const FIRST_LISTED = 200;

/** @param proposed - They are still to be made, so what they inherit is known. */
export function diffList(workspace: Workspace, diffs: readonly Diff[], proposed = false): unknown {
  if (diffs.length === 0) return nothing;
  const list = (some: readonly Diff[]): unknown =>
    html`<ul class="changes">
      ${some.map((diff) => diffLine(workspace, diff, proposed))}
    </ul>`;
  return folded(diffs, FIRST_LISTED, workspace.t('Show all {count} changes', { count: diffs.length }), list);
}

export function violationList(workspace: Workspace, violations: readonly Violation[]): unknown {
  const { t } = workspace;
  const line = (violation: Violation): unknown =>
    message(
      workspace,
      violation,
      html`${violation.row ? html`<strong>${t('Row {number}', { number: violation.row })}:</strong> ` : nothing}${workspace.worded(violation.message)}
      ${partnerTag(workspace, violation.partnerDomainId)}`,
    );
  return html`<div class="messages">${folded(violations, FIRST_LISTED, t('Show all'), (some) => some.map(line))}</div>`;
}

function diffLine(workspace: Workspace, diff: Diff, proposed: boolean): unknown {
  const { name, partnerDomainId } = diff;
  return html`<li>
    <span class="subject">${workspace.label(name)} ${partnerTag(workspace, partnerDomainId)}</span>
    ${workspace.isHidden(name) ? nothing : whatChanged(workspace, diff, proposed)}
  </li>`;
}

function whatChanged(workspace: Workspace, diff: Diff, proposed: boolean): unknown {
  const { t, store } = workspace;
  const { name, previousName, action, before, after, secret } = diff;
  const setting = store.settings.get(name);
  const side = (text: string | null, absent: boolean): Side =>
    secret && !absent ? t('A secret') : text === null ? withoutValue(workspace, setting, diff, proposed) : { text };
  const hint = (text: string): unknown => html`<span class="hint">${text}</span>`;
  const kept = action === 'UPDATE' && before === after;
  const change = kept
    ? nothing
    : changeView(workspace, setting, side(before, action === 'CREATE'), side(after, action === 'DELETE'));
  if (previousName) return html`${hint(t('Renamed from {name}', { name: previousName }))}${change}`;
  return kept ? hint(secret ? t('Secret or description changed') : t('Description or category changed')) : change;
}

/** What is in force where the change's level has no value. */
function withoutValue(
  { t, partner }: Workspace,
  setting: Setting | undefined,
  { partnerDomainId }: Diff,
  proposed: boolean,
): Side {
  const inherited = partnerDomainId === (partner ?? null) ? setting?.inheritedValue : partner ? null : setting?.value;
  if (partnerDomainId) return proposed && inherited ? { text: inherited, origin: 'inherited' } : t('Inherited');
  if (!setting) return t('No such setting');
  const fallback = setting.definition?.defaultValue ?? null;
  return fallback === null ? t('Not set') : { text: fallback, origin: 'default' };
}
