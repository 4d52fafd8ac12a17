import { html, nothing } from 'lit';
import { formatRowList } from '../../rules/row-list';
import { DOMAIN, isSame } from '../state/level';
import type { Diff, Setting, Violation } from '../state/model';
import { domainInWords } from '../state/server-issues';
import type { Workspace } from '../state/workspace';
import { changeView, type Side } from './change';
import { folded } from './expandable';
import { icon } from './icons';
import { message } from './messages';
import { levelTag } from './parts';

const FIRST_LISTED = 200;

/** @param proposed - The changes are not saved yet, so the page knows which values a reset would inherit. */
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
  const rowsInWords = (violation: Violation): string => {
    const numbers = formatRowList(violation);
    return numbers ? t('Rows {numbers}', { numbers }) : t('Row {number}', { number: violation.row ?? '' });
  };
  const line = (violation: Violation): unknown =>
    message(
      workspace,
      violation,
      html`${violation.row ? html`<strong>${rowsInWords(violation)}:</strong> ` : nothing}${workspace.withLabels(violation.message)}
      ${violation.domainId ? html`<span class="badge partner">${domainInWords(workspace, violation)}</span>` : levelTag(workspace, violation.level)}`,
    );
  return html`<div class="messages">${folded(violations, FIRST_LISTED, t('Show all'), (some) => some.map(line))}</div>`;
}

export function lockTag({ t }: Workspace, locked: boolean | null | undefined): unknown {
  if (typeof locked !== 'boolean') return nothing;
  return html`<span class="badge">${icon(locked ? 'lock' : 'unlock')}${locked ? t('Locked') : t('Unlocked')}</span>`;
}

function diffLine(workspace: Workspace, diff: Diff, proposed: boolean): unknown {
  const { name, level, locked } = diff;
  return html`<li>
    <span class="subject">${workspace.label(name)} ${levelTag(workspace, level)} ${lockTag(workspace, locked)}</span>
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
  if (!kept) return change;
  // The API withholds a secret's values, so `before` equals `after` whether or not the secret has changed.
  if (diff.locked !== null) return secret ? hint(t('The secret may have changed as well')) : nothing;
  return hint(secret ? t('Secret or description changed') : t('Description or category changed'));
}

/** What is in force where the change's level has no value. The history does not tell what was inherited at the time. */
function withoutValue(
  { t, level: shown }: Workspace,
  setting: Setting | undefined,
  { level }: Diff,
  proposed: boolean,
): Side {
  const fallback = setting?.definition?.defaultValue ?? null;
  if (level.id || (isSame(level, DOMAIN) && setting?.definition?.global)) {
    const text = isSame(level, shown) ? setting?.inheritedValue : shown === DOMAIN ? setting?.value : null;
    return proposed && text
      ? { text, origin: !level.id && text === fallback ? 'default' : 'inherited' }
      : t('Inherited');
  }
  if (!setting) return t('No such setting');
  return fallback === null ? t('Not set') : { text: fallback, origin: 'default' };
}
