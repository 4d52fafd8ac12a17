import { CATALOGUE, othersOf } from './catalogue';
import type { RuleSpec, Surroundings } from './catalogue/rule-spec';
import type { RuleContext } from './context';
import { type CustomRuleData, failuresIn } from './custom';
import { EarlierDates } from './earlier-dates';
import { findInvisible } from './invisible';
import { isMedia, isOfKind, KINDS, referencesIn } from './media';
import { DEFAULT_MESSAGES } from './messages';
import { deepEqual, isThenable, own } from './objects';
import { StepBudget } from './pattern/budget';
import { ANY, Unreadable, ValueReader } from './read-value';
import { type ParseResult, summarizeIssues, type RuleIssue } from './result';
import { hasRule, partOf, type RuleData, type SchemaData } from './schema-data';
import { fromText } from './text';
import { findTextFaults, type TextFault } from './text-faults';
import { messageFor, translate } from './wording';

/** The most issues of each severity that one value reports, however many of its items are bad. */
const MOST_ISSUES = 100;

/** What is checked: stored text, which is undefined if there is no row, or a value from code or from a request's body. */
export type Subject = { text: string | null | undefined } | { value: unknown };

/** A walk yields each promise that a custom rule returns, so that the same code serves the sync and the async check. */
type Walk<T = void> = Generator<PromiseLike<unknown>, T, unknown>;

interface Node {
  schema: SchemaData;
  value: unknown;
  path: string[];
  parent?: Node;
  text?: string;
  /** True if the node holds no value at all. In the type `json`, null and '' are values. */
  blank: boolean;
  /** Inside a setting, empty text is a value like any other. In a form's body, it is a field that was left empty. */
  inSetting: boolean;
}

export function evaluate(schema: SchemaData, subject: Subject, context: RuleContext = {}): ParseResult<unknown> {
  const step = new Evaluation(context).run(schema, subject).next();
  if (step.done) return step.value;
  step.value.then(undefined, () => undefined);
  throw new Error('This schema has an asynchronous rule. Use the async form of the check.');
}

/** Returns a promise only if a custom rule has returned one. */
export function evaluateEither(
  schema: SchemaData,
  subject: Subject,
  context: RuleContext = {},
): ParseResult<unknown> | Promise<ParseResult<unknown>> {
  const walk = new Evaluation(context).run(schema, subject);
  let step = walk.next();
  if (step.done) return step.value;
  return (async () => {
    while (!step.done) step = walk.next(await step.value);
    return step.value;
  })();
}

class Evaluation {
  private readonly issues: RuleIssue[] = [];
  private readonly counts = { BLOCKER: 0, WARNING: 0 };
  private readonly budget: StepBudget;
  private earlierDates: EarlierDates | undefined;

  constructor(private readonly context: RuleContext) {
    this.budget = context.budget ?? new StepBudget();
  }

  *run(schema: SchemaData, subject: Subject): Walk<ParseResult<unknown>> {
    const { jsonDepth, inSetting = false } = this.context;
    const top: Node = { schema, value: undefined, path: [], blank: true, inSetting: 'text' in subject || inSetting };
    if ('value' in subject) {
      top.value = new ValueReader('code', jsonDepth).read(schema, subject.value);
      top.blank = isBlankValue(schema, top.value, inSetting);
    } else if (subject.text === undefined || subject.text === null || (subject.text === '' && schema.type !== 'text')) {
      top.value = subject.text === undefined ? undefined : null;
    } else {
      const { value, failure } = fromText(schema, subject.text, jsonDepth);
      top.value = value;
      top.text = subject.text;
      top.blank = subject.text === '';
      if (!failure) findTextFaults(schema, subject.text, (fault) => this.reportTextFault(top, fault));
    }
    yield* isMedia(schema) && !top.blank && !(top.value instanceof Unreadable) ? this.visitFiles(top) : this.visit(top);
    const result = summarizeIssues(this.issues);
    return result.valid ? { ...result, valid: true, value: top.value } : { ...result, valid: false };
  }

  private *visit(node: Node): Walk {
    const { schema, value } = node;
    if (value instanceof Unreadable) return this.reportType(node, value);
    if (value === undefined && hasRule(schema, 'SOMETIMES')) return;

    const before = this.counts.BLOCKER;
    if (!node.blank && (schema.items || schema.properties)) yield* this.visitParts(node);
    const partsAreValid = this.counts.BLOCKER === before;

    for (const rule of schema.rules) {
      if (schema.bail && this.counts.BLOCKER > before) return;
      if (this.context.only?.(rule, node.parent !== undefined) === false) continue;
      const spec = CATALOGUE.get(rule.code);
      if (spec) this.apply(spec, rule, node);
      // A custom rule may rely on the value's type, so it does not run if a part is invalid.
      else if (partsAreValid) yield* this.applyCustom(rule, node);
    }
    const unexpectedNull = value === null && node.blank && node.parent && !hasRule(schema, 'NULLABLE');
    if (unexpectedNull && this.counts.BLOCKER === before) this.reportType(node, new Unreadable('null'));
  }

  /** The rules judge what is stored about each file, and not what its reference claims. */
  private *visitFiles(node: Node): Walk {
    const claimed = referencesIn(node.value);
    const { context } = this;
    const files = context.upload ? claimed.flatMap(({ id }) => context.upload?.(id) ?? []) : claimed;
    if (files.length < claimed.length) return this.report(node, { code: 'UNKNOWN_FILE' }, {});
    const wrongKind = files.find((file) => !isOfKind(node.schema, file));
    if (wrongKind)
      return this.reportType(node, new Unreadable('kind', { kind: KINDS[node.schema.type], actual: wrongKind.type }));

    yield* this.visit({ ...node, value: Array.isArray(node.value) ? files : files[0] });
    if (this.counts.BLOCKER === 0 && !deepEqual(files, claimed)) this.report(node, { code: 'ALTERED_REFERENCE' }, {});
  }

  private *visitParts(parent: Node): Walk {
    const { properties = {}, bail } = parent.schema;
    const before = this.counts.BLOCKER;
    const record = parent.value as Record<string, unknown>;

    for (const key of new Set([...Object.keys(properties), ...Object.keys(record)])) {
      if (this.counts.BLOCKER >= MOST_ISSUES || (bail && this.counts.BLOCKER > before)) return;
      const node = nodeAt(parent, key, own(record, key));
      if (partOf(parent.schema, key)) yield* this.visit(node);
      else this.report(node, { code: 'UNKNOWN_KEY' }, { keys: Object.keys(properties) });
    }
  }

  private apply(spec: RuleSpec, rule: RuleData, node: Node): void {
    if (node.blank && !spec.presence) return;
    if (spec.database && !this.context.found) return this.cannotRun(rule);
    const text = node.value as string;
    const invisible = spec.visibleOnly && findInvisible(spec.anySpace ? text.replaceAll(/\s/g, ' ') : text);
    if (invisible) return this.report(node, rule, invisible, 'invisible');
    const passes = spec.passes(node.value as never, rule as never, this.surroundings(node));
    if (passes) return this.caution(node, rule, spec.caution?.(node.value as never));

    // A client must not learn the names of the host's tables.
    const names = spec.database ? [] : Object.keys(spec.params ?? {}).filter((name) => name in rule);
    const params = Object.fromEntries(names.map((name) => [name, rule[name]]));
    if (spec.actual) params.actual = spec.actual(node.value, rule as never);
    Object.assign(params, spec.details?.(node.value as never, rule as never, node.schema));
    const variant = passes === undefined ? 'slow' : spec.variant?.(rule as never, node.schema, node.value);
    this.report(node, rule, params, variant);
  }

  /** Warns of a value that passes. A host's message is used only if it is for this variant, as the message for the whole rule reads as a refusal. */
  private caution(node: Node, { code }: RuleData, variant: string | undefined): void {
    if (variant === undefined) return;
    const key = `${code}.${variant}`;
    const message = own(this.context.messages, key) ?? DEFAULT_MESSAGES[key];
    this.report(node, { code, severity: 'WARNING', message }, {});
  }

  private *applyCustom(rule: CustomRuleData, node: Node): Walk {
    if (node.blank && !rule.runOnEmpty) return;
    if (!rule.check) return this.cannotRun(rule);
    const answer = rule.check(node.value, this.context);
    for (const { error, code, severity, path = [] } of failuresIn(isThenable(answer) ? yield answer : answer)) {
      const failed = { code: code ?? rule.as ?? rule.code, severity: severity ?? rule.severity };
      this.report(nodeBelow(node, path.map(String)), { ...failed, message: error || rule.message }, {});
    }
  }

  private cannotRun({ code }: RuleData): void {
    if (!this.context.skipServerRules)
      throw new Error(`The rule ${code} can only run in a write of settings. Pass skipServerRules to leave it out.`);
  }

  private surroundings(node: Node): Surroundings {
    const { schema, parent, path, text } = node;
    const { context } = this;
    return {
      schema,
      key: path.at(-1),
      text,
      timezone: context.timezone,
      budget: this.budget,
      now: () => (this.isStoredAlready(node) ? undefined : (context.now ?? new Date())),
      other: (name) => (parent ? own(parent.value as Record<string, unknown>, name) : context.other?.(name)),
      schemaOf: (name) => (parent ? own(parent.schema.properties, name) : context.schemaOf?.(name)),
      found: (rule, value) => context.found?.(rule, value) === true,
    };
  }

  private isStoredAlready(node: Node): boolean {
    let top = node;
    while (top.parent) top = top.parent;
    this.earlierDates ??= new EarlierDates(top.schema, this.context.earlier?.() ?? '', this.context.jsonDepth);
    return this.earlierDates.has(node.schema, node.value);
  }

  private reportTextFault(top: Node, { path, rule, params, variant }: TextFault): void {
    if (this.counts[rule.severity ?? 'BLOCKER'] >= MOST_ISSUES || this.context.only?.(rule, false) === false) return;
    this.report(nodeBelow(top, path), rule, params, variant);
  }

  private reportType(node: Node, { variant, params = {} }: Unreadable): void {
    const rule = variant === 'depth' ? { code: 'LIMIT' } : { code: 'TYPE', message: node.schema.message };
    this.report(node, rule, params, variant);
  }

  private report(node: Node, rule: RuleData, params: Record<string, unknown>, variant?: string): void {
    const severity = rule.severity === 'WARNING' ? 'WARNING' : 'BLOCKER';
    if (++this.counts[severity] > MOST_ISSUES) return;

    const others: unknown[] = Object.keys(params).length > 0 ? othersOf(rule) : [];
    const labelOf = (name: string): string => {
      const label =
        (node.parent ? own(node.parent.schema.properties, name)?.label : this.context.labelOf?.(name)) ?? name;
      return this.context.language?.label(label) ?? label;
    };
    const shown = (value: unknown): unknown =>
      Array.isArray(value) ? value.map(shown) : others.includes(value) ? labelOf(value as string) : value;
    const words = Object.fromEntries(Object.entries(params).map(([key, value]) => [key, shown(value)]));
    words.name = describePath(node, this.context);
    const message = messageFor({ rule, variant, type: node.schema.type, params: words }, this.context);
    this.issues.push({ code: rule.code, severity, message, path: node.path, params });
  }
}

function nodeAt(parent: Node, key: string, value: unknown): Node {
  const schema = partOf(parent.schema, key) ?? ANY;
  const { inSetting, path } = parent;
  return { schema, value, parent, inSetting, path: [...path, key], blank: isBlankValue(schema, value, inSetting) };
}

/** Makes a node with no value, so that a message can name a place inside the given node's value. */
function nodeBelow(node: Node, path: readonly string[]): Node {
  return path.reduce((parent, key) => nodeAt(parent, key, undefined), node);
}

/** Names a node for a message by the labels that lead to it, as in "Printers: item 2: Host". */
function describePath(node: Node, { name = '', language }: RuleContext): string {
  const labelOf = ({ schema, parent, path }: Node): string => {
    const key = path.at(-1)?.slice(0, 100) ?? name;
    if (parent?.schema.type === 'record' || (parent?.schema.items && /\D/.test(key))) return key || '""';
    const given = schema.label ?? (parent?.schema.items ? translate('item', language) : key);
    const label = language?.label(given) ?? given;
    return parent?.schema.items ? `${label} ${Number(key) + 1}` : label;
  };
  const wayTo = (step: Node): string => {
    const before = step.parent && wayTo(step.parent);
    return before ? `${before}: ${labelOf(step)}` : labelOf(step);
  };
  return wayTo(node) || translate('The value', language);
}

function isBlankValue({ type }: SchemaData, value: unknown, inSetting: boolean): boolean {
  return value === undefined || (type !== 'json' && (value === null || (value === '' && !inSetting)));
}
