import { html, nothing } from 'lit';
import { GLOBAL, MINE, toWholeScope } from '../state/level';
import { isBlocker, type Violation } from '../state/model';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { failure, message } from './messages';
import { emptyState, loading, levelTag } from './parts';

const MOST_LISTED = 500;

export class AuditPanel {
  private readonly task: Task<Violation[]>;
  private ranFor: unknown;

  constructor(private readonly workspace: Workspace) {
    this.task = new Task(() => {
      workspace.checks.setAudit(this.task.busy || this.task.error ? undefined : this.task.value);
      workspace.update();
    });
  }

  /** The audit calls every validator, so it runs only while the visitor looks at its findings, and again when a value changes. */
  keepFresh(): void {
    const { store, checks, place, view, level } = this.workspace;
    const state = `${store.context?.domain.id} ${store.context?.stamp} ${level === GLOBAL} ${this.workspace.language.tag}`;
    if (state === this.ranFor || !store.loaded) return;
    if (checks.audit) checks.setAudit(undefined);
    this.ranFor = undefined;
    if (level === MINE || (view !== 'audit' && place.only !== 'invalid')) return;
    this.ranFor = state;
    queueMicrotask(() => void this.run());
  }

  render(): unknown {
    const { workspace, task } = this;
    const { t } = workspace;
    const findings = workspace.checks.audit;
    if (task.error)
      return html`${failure(workspace, task.error)}<button type="button" @click=${() => this.run()}>
          ${t('Try again')}
        </button>`;
    if (!findings) return loading(t("Checking every value against today's rules…"));
    if (findings.length === 0)
      return emptyState(
        'done',
        t('Every value passes'),
        html`<p>${t("All that is stored follows today's rules.")}</p>`,
      );

    const blockers = findings.filter(isBlocker);
    return html`<p role="status">
        ${t("By today's rules, the stored values have {problems} and {warnings}.", {
          problems: t('{count} problem(s)', { count: blockers.length }),
          warnings: t('{count} warning(s)', { count: findings.length - blockers.length }),
        })}
      </p>
      <ul class="card findings">
        ${[...blockers, ...findings.filter((found) => !isBlocker(found))].slice(0, MOST_LISTED).map((found) => this.finding(found))}
      </ul>
      ${findings.length > MOST_LISTED ? html`<p class="hint">${t('These are the first {count}.', { count: MOST_LISTED })}</p>` : nothing}`;
  }

  private run(): Promise<void> {
    const { api, level } = this.workspace;
    return this.task.run(() => api.client.audit({ level: toWholeScope(level) }));
  }

  private finding(found: Violation): unknown {
    const { workspace } = this;
    const { t } = workspace;
    const { name, level } = found;
    const hidden = workspace.isHidden(name);
    const label = name === null ? t('Several settings together') : workspace.label(name);
    return html`<li>
      <div>
        <span class="subject">${label} ${levelTag(workspace, level)}</span>
        ${message(workspace, found, hidden ? t("It breaks a rule. Ask the application's developers.") : workspace.withLabels(found.message))}
      </div>
      ${name === null || hidden ? nothing : html`<button type="button" aria-label=${t('Show {name}', { name: label })} @click=${() => workspace.goToSetting(name, level)}>${t('Show')}</button>`}
    </li>`;
  }
}
