import { html, nothing } from 'lit';
import { isBlocker, type Violation } from '../state/model';
import { Task } from '../state/task';
import type { Workspace } from '../state/workspace';
import { counted, emptyState, failure, loading, message, partnerTag } from './parts';

const MOST_LISTED = 500;

export class AuditPanel {
  private readonly task: Task<Violation[]>;
  private ranFor: unknown;

  constructor(private readonly workspace: Workspace) {
    this.task = new Task(() => {
      workspace.checks.setAudit(this.task.busy ? undefined : this.task.value);
      workspace.update();
    });
  }

  /** The audit calls every validator, so it runs only for those who look at it, and again when a value changes. */
  keepFresh(): void {
    const { store, checks, api, place } = this.workspace;
    const state = `${store.context?.domain.id} ${store.revision}`;
    if (state === this.ranFor || !store.loaded) return;
    if (checks.audit) checks.setAudit(undefined);
    if (place.view !== 'audit' && place.only !== 'invalid') return;
    this.ranFor = state;
    queueMicrotask(() => void this.task.run(() => api.operations.audit()));
  }

  render(): unknown {
    const { workspace, task } = this;
    const findings = workspace.checks.audit;
    if (task.error)
      return html`${failure(task.error)}<button
          type="button"
          @click=${() => task.run(() => workspace.api.operations.audit())}
        >
          Try again
        </button>`;
    if (!findings) return loading("Checking every value against today's rules…");
    if (findings.length === 0)
      return emptyState('done', 'Every value passes', html`<p>All that is stored follows today's rules.</p>`);

    const blockers = findings.filter(isBlocker);
    return html`<p role="status">
        By today's rules, the stored values have ${counted(blockers.length, 'problem')} and
        ${counted(findings.length - blockers.length, 'warning')}.
      </p>
      <ul class="card findings">
        ${[...blockers, ...findings.filter((found) => !isBlocker(found))].slice(0, MOST_LISTED).map((found) => this.finding(found))}
      </ul>
      ${findings.length > MOST_LISTED ? html`<p class="hint">These are the first ${MOST_LISTED}.</p>` : nothing}`;
  }

  private finding(found: Violation): unknown {
    const { workspace } = this;
    const { name, partnerDomainId } = found;
    const hidden = workspace.isHidden(name);
    const label = name === null ? 'Several settings together' : workspace.label(name);
    return html`<li>
      <div>
        <span class="subject">${label} ${partnerTag(workspace, partnerDomainId)}</span>
        ${message(found, hidden ? "It breaks a rule. Ask the application's developers." : workspace.worded(found.message))}
      </div>
      ${name === null || hidden ? nothing : html`<button type="button" aria-label="Show ${label}" @click=${() => workspace.goToSetting(name, partnerDomainId ?? '')}>Show</button>`}
    </li>`;
  }
}
