import type { RuleData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { othersOf } from '../../rules/catalogue';
import { evaluate } from '../../rules/evaluate';
import { fromText, isJsonType } from '../../rules/text';
import type { Api } from './api/api';
import { SettingClientError } from '../../client';
import { schemaOf } from './definition';
import { type Drafts, keepsValue } from './drafts';
import { DOMAIN, isSame } from './level';
import { type Issue, isBlocker, type Setting, type Violation } from './model';
import { questionsIn, secretWarnings } from './page-issues';
import { toIssues, type Naming, type ServerViolation } from './server-issues';
import type { Store } from './store';

const DEBOUNCE_MS = 350;
const NONE: readonly Issue[] = [];

interface Dependencies extends Naming {
  api: Api;
  store: Store;
  drafts: Drafts;
  update(): void;
}

/** Finds the issues to show: at once by the rules, and a moment later by a dry run on the server. */
export class Checks {
  /** The audit's findings, once it has run. */
  audit: Violation[] | undefined;
  pending = false;
  private fromServer: ServerViolation[] = [];
  /** The issues of the drafts, by setting. The empty name holds the issues of the write as a whole. */
  private draftIssues = new Map<string, Issue[]>();
  private storedIssues = new WeakMap<Setting, readonly Issue[]>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private latest = 0;

  private readonly store: Store;
  private readonly drafts: Drafts;

  constructor(private readonly workspace: Dependencies) {
    this.store = workspace.store;
    this.drafts = workspace.drafts;
  }

  of(setting: Setting): readonly Issue[] {
    return this.draftIssues.get(setting.name) ?? (this.drafts.get(setting.name) ? NONE : this.stored(setting));
  }

  /** The issues of the unsaved edits, each message once. */
  all(): (Issue & { name: string })[] {
    const issues = [...this.draftIssues].flatMap(([name, found]) => found.map((issue) => ({ ...issue, name })));
    return [...new Map(issues.toReversed().map((issue) => [issue.message, issue])).values()].reverse();
  }

  /** @param name - The setting that was edited. Without it, anything may have changed. */
  recheck(name?: string): void {
    this.fromServer =
      this.drafts.size === 0
        ? []
        : this.fromServer.filter(({ cause }) => cause && cause !== name && this.drafts.get(cause));
    this.collectIssues();
    clearTimeout(this.timer);
    const ticket = ++this.latest;
    this.pending = this.drafts.size > 0;
    if (this.pending) this.timer = setTimeout(() => void this.dryRun(ticket), DEBOUNCE_MS);
  }

  /** Takes the server's violations for the present drafts. */
  setViolations(violations: readonly Violation[]): void {
    const names = this.drafts.all().map(({ base }) => base.name);
    if (violations.some(({ code }) => code === 'STALE_VERSION')) void this.store.load();
    this.fromServer = violations
      .filter(({ code }) => code !== 'STALE_VERSION')
      .map((violation) => {
        const goesToFirst = names.length === 1 || violation.domainId || violation.code === 'MORE_BROKEN';
        return { ...violation, cause: names[violation.index ?? (goesToFirst ? 0 : -1)] };
      });
    this.collectIssues();
    this.workspace.update();
  }

  setAudit(findings: Violation[] | undefined): void {
    this.audit = findings;
    this.storedIssues = new WeakMap();
  }

  private async dryRun(ticket: number): Promise<void> {
    const changes = this.drafts.changes((name) => this.workspace.savedAt(name));
    // A check that could not be made blocks nothing. The save is checked in any case.
    const { violations } = await this.workspace.api.client
      .applyChanges({ changes, dryRun: true })
      .catch((error: unknown) => ({ violations: error instanceof SettingClientError ? error.violations : [] }));
    if (ticket !== this.latest) return;
    this.pending = false;
    this.setViolations(violations);
  }

  private collectIssues(): void {
    const found = new Map<string, Issue[]>();
    const add = (name: string, issue: Issue): void => {
      const issues = found.get(name) ?? [];
      if (!issues.some((earlier) => repeats(issue, earlier))) found.set(name, [...issues, issue]);
    };
    for (const draft of this.drafts.all())
      for (const issue of [...questionsIn(draft.value), ...secretWarnings(draft, this.workspace.words.t)])
        add(draft.base.name, issue);
    const edited = (name: string): boolean => this.drafts.get(name) !== undefined;
    for (const setting of this.drafts.size > 0 ? this.store.settings.values() : []) {
      const draft = this.drafts.get(setting.name);
      const refersToEdited = (rule: RuleData, nested: boolean): boolean => !nested && othersOf(rule).some(edited);
      if (draft && !draft.reset && !keepsValue(draft)) {
        for (const issue of this.evaluate(setting, draft.text, () => true)) add(setting.name, issue);
      } else if (!setting.secret && schemaOf(setting).rules.some((rule) => refersToEdited(rule, false))) {
        const issues = this.evaluate(setting, this.proposedText(setting), refersToEdited, true).filter(
          ({ code }) => code !== 'TYPE' && code !== 'UNKNOWN_KEY',
        );
        for (const issue of issues) add(setting.name, issue);
      }
    }
    for (const [name, issue] of toIssues(this.fromServer, this.workspace)) add(name, issue);
    this.draftIssues = found;
  }

  private stored(setting: Setting): readonly Issue[] {
    let issues = this.storedIssues.get(setting);
    if (!issues) {
      const levels = [this.workspace.savedAt(setting.name), ...(setting.source === 'DOMAIN' ? [DOMAIN] : [])];
      const audited = this.audit?.filter(
        ({ name, level }) => name === setting.name && (!level || levels.some((each) => isSame(each, level))),
      );
      const needsNoOthers = (rule: RuleData, nested: boolean): boolean => nested || othersOf(rule).length === 0;
      const evaluated =
        setting.secret || setting.source === 'DEFAULT'
          ? []
          : this.evaluate(setting, setting.value ?? undefined, needsNoOthers);
      issues = audited?.length ? audited : evaluated.length > 0 ? evaluated : NONE;
      this.storedIssues.set(setting, issues);
    }
    return issues;
  }

  private proposedText(setting: Setting): string | null | undefined {
    const draft = this.drafts.get(setting.name);
    return (
      (draft ? (isBlank(schemaOf(setting), draft.text) ? setting.inheritedValue : draft.text) : setting.value) ??
      undefined
    );
  }

  /** @param isUnedited - The setting is checked only because one of its rules refers to an edited setting. */
  private evaluate(
    setting: Setting,
    text: string | null | undefined,
    only: (rule: RuleData, nested: boolean) => boolean,
    isUnedited = false,
  ): Issue[] {
    const { settings, context } = this.store;
    const { words } = this.workspace;
    // Only the server can check a rule that refers to a value which the page cannot see.
    const visible = (rule: RuleData): boolean => othersOf(rule).every((name) => settings.get(name)?.secret === false);
    const draft = this.drafts.get(setting.name);
    // A rule that compares with `now` or `today` skips the dates that the earlier text already has.
    let earlier = isUnedited ? text : null;
    if (draft) earlier = draft.base.version > 0 || isJsonType(schemaOf(setting)) ? draft.base.value : null;
    const inherits = text === null && setting.inheritedValue !== null;
    return evaluate(
      schemaOf(setting),
      { text },
      {
        name: setting.name,
        timezone: context?.timezone ?? undefined,
        // The usual message asks for an offset, which the page's control adds by itself.
        messages: {
          'TYPE.datetime': context?.messages?.TYPE ?? words.t('{name} must be a real date with its time'),
          ...context?.messages,
        },
        language: words.language,
        jsonDepth: context?.jsonDepth,
        skipServerRules: true,
        earlier: () => earlier,
        only: (rule, nested) =>
          only(rule, nested) && (nested || (visible(rule) && !(inherits && othersOf(rule).length > 0))),
        labelOf: (name) => settings.get(name)?.definition?.schema.label,
        schemaOf: (name) => settings.get(name)?.definition?.schema,
        other: (name) => {
          const other = settings.get(name) as Setting;
          const given = this.proposedText(other);
          return isBlank(schemaOf(other), given) ? undefined : fromText(schemaOf(other), given).value;
        },
      },
    ).issues;
  }
}

/**
 * Whether an issue says the same as an earlier one. A question replaces the type error of what was typed.
 * The server may word a date or a type differently from the page, so those are compared by their code.
 */
function repeats(issue: Issue, earlier: Issue): boolean {
  const samePlace = issue.path.join('\0') === earlier.path.join('\0');
  if (earlier.code === undefined) return samePlace && isBlocker(earlier) && issue.code === 'TYPE';
  const isWordedOtherwise = /^TYPE$|BEFORE|AFTER|DATE_/.test(earlier.code);
  return issue.message === earlier.message || (isWordedOtherwise && samePlace && issue.code === earlier.code);
}
