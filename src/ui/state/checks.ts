import type { RuleData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { othersOf } from '../../rules/catalogue';
import { evaluate } from '../../rules/evaluate';
import { fromText, isJsonType } from '../../rules/text';
import type { Api } from './api/api';
import { ApiError } from './api/api-error';
import { type Drafts, keepsValue } from './drafts';
import { DOMAIN, isSame } from './level';
import { type Issue, isBlocker, type Setting, type Violation } from './model';
import { questionsIn, secretWarnings } from './remarks';
import { issuesOf, type Naming, type Said } from './server-issues';
import type { Store } from './store';
import { labelOf, schemaOf } from './values';

const DEBOUNCE_MS = 350;
const NONE: readonly Issue[] = [];

interface Surroundings extends Naming {
  api: Api;
  store: Store;
  drafts: Drafts;
  update(): void;
}

/** What is wrong: at once by the rules, and a moment later by the server's validators. */
export class Checks {
  /** The audit's findings, once it has run. */
  audit: Violation[] | undefined;
  pending = false;
  private said: Said[] = [];
  /** By name. The empty name holds what is said of the write as a whole. */
  private ofDrafts = new Map<string, Issue[]>();
  private ofStored = new WeakMap<Setting, readonly Issue[]>();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private latest = 0;

  private readonly store: Store;
  private readonly drafts: Drafts;

  constructor(private readonly surroundings: Surroundings) {
    this.store = surroundings.store;
    this.drafts = surroundings.drafts;
  }

  of(setting: Setting): readonly Issue[] {
    return this.ofDrafts.get(setting.name) ?? (this.drafts.get(setting.name) ? NONE : this.stored(setting));
  }

  /** What the unsaved edits have earned, each message once. */
  all(): (Issue & { name: string })[] {
    const issues = [...this.ofDrafts].flatMap(([name, found]) => found.map((issue) => ({ ...issue, name })));
    return [...new Map(issues.toReversed().map((issue) => [issue.message, issue])).values()].reverse();
  }

  /** After an edit of this name, or else a change of anything. */
  renew(name?: string): void {
    this.said =
      this.drafts.size === 0
        ? []
        : this.said.filter((said) => said.cause && said.cause !== name && this.drafts.get(said.cause));
    this.gather();
    clearTimeout(this.timer);
    const ticket = ++this.latest;
    this.pending = this.drafts.size > 0;
    if (this.pending) this.timer = setTimeout(() => void this.dryRun(ticket), DEBOUNCE_MS);
  }

  /** Takes the server's word on the present drafts. */
  hear(violations: readonly Violation[]): void {
    const names = this.drafts.all().map(({ base }) => base.name);
    if (violations.some(({ code }) => code === 'STALE_VERSION')) void this.store.load();
    this.said = violations
      .filter(({ code }) => code !== 'STALE_VERSION')
      .map((violation) => ({
        ...violation,
        cause:
          names[
            violation.index ?? (names.length === 1 || violation.domainId || violation.code === 'MORE_BROKEN' ? 0 : -1)
          ],
      }));
    this.gather();
    this.surroundings.update();
  }

  setAudit(findings: Violation[] | undefined): void {
    this.audit = findings;
    this.ofStored = new WeakMap();
  }

  private async dryRun(ticket: number): Promise<void> {
    // A check that could not be made blocks nothing. The save is checked in any case.
    const { violations } = await this.surroundings.api.operations
      .apply(
        this.drafts.changes((name) => this.surroundings.levelOf(name)),
        { dryRun: true },
      )
      .catch((error: unknown) => ({ violations: error instanceof ApiError ? error.violations : [] }));
    if (ticket !== this.latest) return;
    this.pending = false;
    this.hear(violations);
  }

  private gather(): void {
    const found = new Map<string, Issue[]>();
    const add = (name: string, issue: Issue): void => {
      const issues = found.get(name) ?? [];
      if (!issues.some((earlier) => repeats(issue, earlier))) found.set(name, [...issues, issue]);
    };
    for (const draft of this.drafts.all())
      for (const issue of [...questionsIn(draft.value), ...secretWarnings(draft, this.surroundings.words.t)])
        add(draft.base.name, issue);
    const edited = (name: string): boolean => this.drafts.get(name) !== undefined;
    for (const setting of this.drafts.size > 0 ? this.store.settings.values() : []) {
      const draft = this.drafts.get(setting.name);
      const due = (rule: RuleData, nested: boolean): boolean => !nested && othersOf(rule).some(edited);
      if (draft && !draft.reset && !keepsValue(draft)) {
        for (const issue of this.evaluate(setting, draft.text, () => true)) add(setting.name, issue);
      } else if (!setting.secret && schemaOf(setting).rules.some((rule) => due(rule, false))) {
        const issues = this.evaluate(setting, this.textOf(setting), due, true).filter(
          ({ code }) => code !== 'TYPE' && code !== 'UNKNOWN_KEY',
        );
        for (const issue of issues) add(setting.name, issue);
      }
    }
    for (const [name, issue] of issuesOf(this.said, this.surroundings)) add(name, issue);
    this.ofDrafts = found;
  }

  private stored(setting: Setting): readonly Issue[] {
    let issues = this.ofStored.get(setting);
    if (!issues) {
      const levels = [this.surroundings.levelOf(setting.name), ...(setting.source === 'DOMAIN' ? [DOMAIN] : [])];
      const audited = this.audit?.filter(
        ({ name, level }) => name === setting.name && (!level || levels.some((each) => isSame(each, level))),
      );
      const alone = (rule: RuleData, nested: boolean): boolean => nested || othersOf(rule).length === 0;
      const judged =
        setting.secret || setting.source === 'DEFAULT' ? [] : this.evaluate(setting, setting.value ?? undefined, alone);
      issues = audited?.length ? audited : judged.length > 0 ? judged : NONE;
      this.ofStored.set(setting, issues);
    }
    return issues;
  }

  private textOf(setting: Setting): string | null | undefined {
    const draft = this.drafts.get(setting.name);
    return (
      (draft ? (isBlank(schemaOf(setting), draft.text) ? setting.inheritedValue : draft.text) : setting.value) ??
      undefined
    );
  }

  /** @param beside - It is judged for the sake of an edit to another setting. */
  private evaluate(
    setting: Setting,
    text: string | null | undefined,
    only: (rule: RuleData, nested: boolean) => boolean,
    beside = false,
  ): Issue[] {
    const { settings, context } = this.store;
    const { words } = this.surroundings;
    // A rule against a value that the page cannot see is the server's to judge.
    const visible = (rule: RuleData): boolean => othersOf(rule).every((name) => settings.get(name)?.secret === false);
    const draft = this.drafts.get(setting.name);
    const earlier = draft
      ? draft.base.version > 0 || isJsonType(schemaOf(setting))
        ? draft.base.value
        : null
      : beside
        ? text
        : null;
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
          const given = this.textOf(other);
          return isBlank(schemaOf(other), given) ? undefined : fromText(schemaOf(other), given).value;
        },
      },
    ).issues;
  }
}

/** A question stands in the place of the fault that the rules find in what was typed. The server may word a date or a type otherwise. */
function repeats(issue: Issue, earlier: Issue): boolean {
  const samePlace = issue.path.join('\0') === earlier.path.join('\0');
  if (earlier.code === undefined) return samePlace && isBlocker(earlier) && issue.code === 'TYPE';
  const isWordedOtherwise = /^TYPE$|BEFORE|AFTER|DATE_/.test(earlier.code);
  return issue.message === earlier.message || (isWordedOtherwise && samePlace && issue.code === earlier.code);
}

/** Messages speak of a setting by its name unless it has a label of its own. The page shows every one by a label. */
export function reworded(message: string, settings: ReadonlyMap<string, Setting>): string {
  // A rule's name in code, such as (maxWidth), is for developers.
  return message
    .replace(/ ?\((accept|m(ax|in)(Size|Files|Width|Height|Duration))\)/, '')
    .replaceAll(/(?<![\w"-])[a-z]\w*(-\w+)+|^\w+/g, (word) => {
      const setting = settings.get(word);
      return setting ? labelOf(setting) : word;
    });
}

export const hasBlocker = (issues: readonly Issue[]): boolean => issues.some(isBlocker);
