import type { ParseResult, RuleIssue } from '../../../rules';
import { needsDatabase, othersOf } from '../../../rules/catalogue';
import { evaluate, type Subject } from '../../../rules/evaluate';
import { markNames } from '../../../rules/literals';
import { isMedia } from '../../../rules/media';
import { hasRequiredProperties, missingProperties, withDefaults } from '../../../rules/missing-properties';
import { deepFreeze, isRecord, refuseUnknownKeys } from '../../../rules/objects';
import { type RuleData, type SchemaData, schemasIn } from '../../../rules/schema-data';
import { fromText, toText } from '../../../rules/text';
import { isKind, PARTNER } from '../../model/level';
import type { SettingLimits } from '../../model/limits';
import { DEFAULT_CATEGORY } from '../../model/setting';
import { SettingError } from '../../model/setting-error';
import { isStorable } from '../../model/text';
import type { SettingDefinition } from './definition';
import { checkedFrom, type RenamedFrom } from './renamed-from';
import { checkedSuggestionSource, type SuggestionSource } from './suggestion-source';
import type { Feature } from './validator-catalog';

const LABELS = ['name', 'category'] as const;
const TEXTS = ['group', 'label', 'description', 'unit', 'deprecated'] as const;
const SWITCHES = ['hidden', 'secret', 'partnerOverride', 'global'] as const;
const OTHERS = ['schema', 'default', 'privileges', 'from', 'overrideBy', 'suggest'];

export const DEFINITION_KEYS = [...LABELS, ...TEXTS, ...SWITCHES, ...OTHERS];

export class UnreadableValueError extends SettingError {
  constructor(
    readonly setting: string,
    reason: string | undefined,
  ) {
    super(
      'INTERNAL_SERVER_ERROR',
      `The stored value of ${setting} cannot be read (${reason}). Correct it or reset it.`,
    );
  }
}

/** A definition that an application has registered, with what is worked out from it once. */
export class Declared {
  readonly name: string;
  data: SchemaData;
  readonly defaultText: string | undefined;
  readonly from: RenamedFrom | undefined;
  /** The kind of override that may be written. */
  readonly overrideBy: string | false;
  /** The kind of override that is read. Under `partnerOverride: false`, a partner's override stays in force until it is reset. */
  readonly readBy: string | false;
  /** The rules that read other settings. */
  related: readonly RuleData[];
  readonly databaseRules: readonly RuleData[];
  /** Whether the setting's values contain `Date` objects. */
  readonly holdsDates: boolean;
  /** Whether validating a value needs a query. */
  readonly looksUp: boolean;
  /** Whether validating a value runs a query or a custom rule. */
  readonly involvesHost: boolean;
  suggestions: SuggestionSource | undefined;
  private readonly requiresProperties: boolean;
  private parsedDefault: unknown;

  constructor(
    readonly definition: SettingDefinition,
    readonly feature: Feature,
    private readonly limits: SettingLimits,
  ) {
    checkShape(definition, limits);
    const { name, schema, label = schema.data.label } = definition;
    this.name = name;
    this.readBy = definition.overrideBy ?? PARTNER;
    this.overrideBy = definition.overrideBy ?? (definition.partnerOverride !== false && PARTNER);
    this.from = checkedFrom(definition);
    if (this.from) checkLabel('from', this.from.name, limits);
    this.data = label === undefined ? schema.data : { ...schema.data, label };
    if (this.data.rules.some(({ code }) => code === 'CONFIRMED')) {
      throw new Error('The rule confirmed is for a property inside an object.');
    }
    this.related = relatedRules(this.data);
    const parts = [...schemasIn(this.data)];
    this.holdsDates = parts.some(({ type }) => type === 'datetime');
    const rules = parts.flatMap((part) => part.rules);
    if (rules.some(({ code, check }) => code === 'CUSTOM' && typeof check !== 'function')) {
      throw new Error('A custom rule needs its function, so it can only be written in code.');
    }
    this.databaseRules = rules.filter(needsDatabase);
    if (definition.secret && this.databaseRules.length > 0) {
      throw new Error('A secret cannot have a rule on a table, as its text would reach the query log.');
    }
    if (isMedia(this.data) && (definition.secret || definition.default !== undefined)) {
      throw new Error('A media setting can be no secret and have no default, as each file belongs to a domain.');
    }
    if (definition.global && isMedia(this.data)) {
      throw new Error('A media setting cannot be global, as each file belongs to a domain.');
    }
    if (definition.global && this.databaseRules.some(({ scope }) => scope !== 'global')) {
      throw new Error(
        "A global setting cannot have a rule on a domain's table, as its value must hold in every domain.",
      );
    }
    this.looksUp = this.databaseRules.length > 0 || isMedia(this.data);
    this.involvesHost = this.looksUp || rules.some(({ code }) => code === 'CUSTOM');
    this.suggestions = checkedSuggestionSource(definition.suggest, definition, this.data);
    this.requiresProperties = hasRequiredProperties(this.data);
    this.defaultText = this.textOfDefault();
  }

  get description(): string | undefined {
    return this.definition.description ?? this.data.description;
  }

  /** The default in its type, which all domains share. */
  get defaultValue(): unknown {
    return this.defaultText === undefined ? undefined : (this.parsedDefault ??= this.read(this.defaultText));
  }

  /** Notes that another setting is named `word`. A rule such as `gt:0` then means the setting named 0, and not the number. */
  takeAsName(word: string): void {
    this.data = markNames(this.data, (literal) => literal === word);
    this.related = relatedRules(this.data);
  }

  /** Turns stored text into the text that is in force: an object that lacks a required property takes it from the default. */
  completed(text: string): string {
    const { data, defaultText } = this;
    return this.requiresProperties && data.properties && defaultText ? withDefaults(data, text, defaultText) : text;
  }

  /** Reads text that is in force as the setting's type. It applies no rule. */
  read(text: string): unknown {
    const { value, failure } = fromText(this.data, text, this.limits.jsonDepth);
    if (failure) throw this.unreadable(this.checkType({ text }).message);
    const [missing] = this.requiresProperties ? missingProperties(this.data, value) : [];
    if (!missing) return deepFreeze(value);
    const place = [...missing.parent, missing.key].join('.');
    throw this.unreadable(`it lacks the required property ${place}, which no default supplies`);
  }

  /** The text for a value, or the reason why the value is not of the type. It applies no rule. */
  write(given: unknown): { text?: string; issue?: RuleIssue } {
    const { valid, value, issues } = this.checkType({ value: given });
    return valid ? { text: toText(this.data, value) } : { issue: issues[0] };
  }

  /** Tells whether a value is of the type, whatever the rules say. */
  checkType(subject: Subject): ParseResult<unknown> {
    return evaluate(this.data, subject, { name: this.name, jsonDepth: this.limits.jsonDepth, only: () => false });
  }

  /** The reason may quote keys of the value, so it is not given for a secret. */
  private unreadable(reason: string | undefined): UnreadableValueError {
    return new UnreadableValueError(this.name, this.definition.secret ? 'it does not have the expected form' : reason);
  }

  private textOfDefault(): string | undefined {
    const given = this.definition.default;
    if (given === undefined || (given === null && this.data.type !== 'json')) return undefined;
    const { text, issue } = this.write(given);
    if (issue) throw new Error(`Its default is not of its type: ${issue.message}.`);
    return text;
  }
}

const relatedRules = ({ rules }: SchemaData): RuleData[] => rules.filter((rule) => othersOf(rule).length > 0);

function checkShape(definition: SettingDefinition, limits: SettingLimits): void {
  refuseUnknownKeys(definition, DEFINITION_KEYS);
  if (!Array.isArray(definition.schema?.data?.rules)) throw new Error('Its "schema" must be made with s.');
  for (const key of LABELS)
    checkLabel(key, key === 'name' ? definition.name : (definition[key] ?? DEFAULT_CATEGORY), limits);
  for (const key of TEXTS) {
    if (typeof (definition[key] ?? '') !== 'string') throw new Error(`Its "${key}" must be text.`);
  }
  if (definition.deprecated?.trim() === '') throw new Error('Its "deprecated" must say what to use instead.');
  for (const key of SWITCHES) {
    if (typeof (definition[key] ?? true) !== 'boolean') throw new Error(`Its "${key}" must be true or false.`);
  }
  const { privileges = {}, overrideBy, partnerOverride } = definition;
  if (overrideBy !== undefined && overrideBy !== false && !isKind(overrideBy)) {
    throw new Error(`Its "overrideBy" must be one kind, such as 'user', or false.`);
  }
  if (overrideBy !== undefined && partnerOverride === (overrideBy !== PARTNER)) {
    throw new Error('Its "overrideBy" and its "partnerOverride" disagree. Leave "partnerOverride" out.');
  }
  const names: unknown[] = isRecord(privileges) ? Object.values(privileges) : [privileges];
  if (!isRecord(privileges) || names.some((name) => name !== undefined && (typeof name !== 'string' || !name))) {
    throw new Error('Its "privileges" must be { read, write }, each the name of one privilege.');
  }
  refuseUnknownKeys(privileges, ['read', 'write']);
}

function checkLabel(key: string, text: unknown, { nameLength }: SettingLimits): void {
  const usable = typeof text === 'string' && isStorable(text) && /\S/.test(text) && !/\p{Cc}/u.test(text);
  if (!usable || Array.from(text).length > nameLength) {
    throw new Error(`Its "${key}" must be text of 1 to ${nameLength} characters, with no control characters.`);
  }
}
