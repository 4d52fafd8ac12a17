import type { RuleContext, RuleData, RuleIssue, SchemaData } from '../../../rules';
import { isBlank } from '../../../rules/blank';
import { dependsOnClock, othersOf } from '../../../rules/catalogue';
import { type Doubt, doubtsAbout } from '../../../rules/doubts';
import { isIdleSchedule } from '../../../rules/doubts/idle-schedule';
import { evaluateEither, type Subject } from '../../../rules/evaluate';
import { literalWords } from '../../../rules/literals';
import { isMedia } from '../../../rules/media';
import { checkOthers } from '../../../rules/normalize';
import { deepFreeze, isRecord, within } from '../../../rules/objects';
import { fromText } from '../../../rules/text';
import type { SettingLimits } from '../../model/limits';
import { mergeRenames, type NameRecords, NO_RECORDS, type RecordedRename } from '../../model/name-record';
import { AccessRules } from './access-rules';
import { needsTransformation } from './class-check';
import { Declared } from './declared';
import type { SettingDefinition } from './definition';
import { LevelCatalog } from './level-catalog';
import { renamesOf } from './lineage';
import { inStages, type Renamed } from './renamed';
import type { SettingSuggester } from './suggest.types';
import { checkedSuggestionSource } from './suggestion-source';
import { compareFeatures, type Feature } from './validator-catalog';
import { yieldsToHost } from './yielding';

export type DeclaredDoubt = Doubt & { declared: Declared };

/** The definitions of one application. */
export class DefinitionCatalog {
  readonly levels: LevelCatalog;
  readonly secretNames: string[] = [];
  anyGlobal = false;
  /** What `verify` found that is allowed, but is probably a mistake. */
  readonly doubts: DeclaredDoubt[] = [];
  private readonly byName = new Map<string, Declared>();
  /** For each name, the definitions whose rules between settings involve that name. */
  private readonly relatedTo = new Map<string, Set<Declared>>();
  /** For each word that is no setting's name so far, the definitions whose rules read that word as a plain value. */
  private readonly byLiteral = new Map<string, Set<Declared>>();
  /** For each old name, the definitions that have it as their `from`. */
  private readonly successors = new Map<string, Renamed[]>();
  private ordered: Declared[] | undefined;
  private records: NameRecords = NO_RECORDS;
  private accessRules: Partial<Record<'values' | 'history', AccessRules>> = {};

  constructor(
    private readonly limits: SettingLimits,
    readonly messages?: Readonly<Record<string, string>>,
    kinds?: Iterable<string>,
  ) {
    this.levels = new LevelCatalog(this.byName, kinds);
  }

  add(definition: SettingDefinition, feature: Feature): void {
    if (!isRecord(definition)) {
      throw new Error(
        `The settings of ${featureName(feature)} must come from defineSetting. Look for a circular import.`,
      );
    }
    const earlier = this.byName.get(definition.name);
    if (earlier && (earlier.definition === definition || yieldsToHost(definition))) return;
    if (earlier && yieldsToHost(earlier.definition)) this.withdraw(earlier);
    else if (earlier) {
      const [first, second] = [earlier.feature, feature].sort(compareFeatures).map(featureName);
      throw new Error(
        earlier.feature === feature
          ? `"${definition.name}" is defined twice in ${first}. Keep one.`
          : `"${definition.name}" is defined twice, by ${first} and ${second}. Export one definition and import it in both.`,
      );
    }
    const subject = describeSetting({ definition, feature });
    const declared = within(subject, () => new Declared(definition, feature, this.limits));
    if (declared.overrideBy && !this.levels.kinds.has(declared.overrideBy)) {
      throw new Error(
        `${subject}: Its "overrideBy" is "${declared.overrideBy}", and the kinds are ` +
          `${[...this.levels.kinds].join(', ')}. Correct it, or add that kind to the option "levels".`,
      );
    }
    this.byName.set(declared.name, declared);
    this.ordered = undefined;
    this.accessRules = {};
    if (definition.global) this.anyGlobal = true;
    if (definition.secret) this.secretNames.push(declared.name);
    if (declared.from)
      this.successors.set(declared.from.name, [...this.successorsOf(declared.from.name), declared as Renamed]);
    this.resolveLiterals(declared);
  }

  private withdraw(declared: Declared): void {
    this.byName.delete(declared.name);
    for (const holders of [...this.byLiteral.values(), ...this.relatedTo.values()]) holders.delete(declared);
    this.anyGlobal = [...this.byName.values()].some(({ definition }) => definition.global);
  }

  /** Features register in any order, so the setting that `gt:0` names may come before the rule or after it. */
  private resolveLiterals(added: Declared): void {
    for (const earlier of this.byLiteral.get(added.name) ?? []) {
      earlier.takeAsName(added.name);
      this.link(earlier);
    }
    for (const word of literalWords(added.data).filter((literal) => literal !== added.name)) {
      if (this.byName.has(word)) added.takeAsName(word);
      else this.byLiteral.set(word, (this.byLiteral.get(word) ?? new Set<Declared>()).add(added));
    }
    this.link(added);
  }

  private link(declared: Declared): void {
    for (const name of declared.related.flatMap((rule) => [declared.name, ...othersOf(rule)])) {
      this.relatedTo.set(name, (this.relatedTo.get(name) ?? new Set<Declared>()).add(declared));
    }
  }

  addSuggestions(definition: SettingDefinition, suggester: SettingSuggester): void {
    const declared = this.require(definition);
    within(describeSetting(declared), () => {
      if (typeof suggester !== 'function') throw new Error('registerSuggestions needs a function.');
      if (declared.suggestions) throw new Error('It has suggestions already. Keep one source.');
      declared.suggestions = checkedSuggestionSource(suggester, declared.definition, declared.data);
    });
  }

  get(name: string): Declared | undefined {
    return this.byName.get(name);
  }

  /** Throws for a definition that nobody has registered. Its rules are not applied to writes, so a read by that definition would mislead. */
  require({ name }: SettingDefinition): Declared {
    const declared = this.byName.get(name);
    if (declared) return declared;
    throw new Error(`"${name}" is not registered. List it in SettingModule.forFeature({ settings }).`);
  }

  /** The definitions in the order of their features, and within a feature as they are listed. */
  get all(): readonly Declared[] {
    return (this.ordered ??= [...this.byName.values()].sort((a, b) => compareFeatures(a.feature, b.feature)));
  }

  get renamed(): Renamed[] {
    return this.all.filter((declared): declared is Renamed => declared.from !== undefined);
  }

  /** The renames that any build has recorded, and this build's own. */
  get renames(): RecordedRename[] {
    return mergeRenames(this.records.renames, renamesOf(this.all));
  }

  successorsOf(oldName: string): readonly Renamed[] {
    return this.successors.get(oldName) ?? [];
  }

  isRetired(name: string): boolean {
    return this.records.byName.get(name)?.governedBy === null;
  }

  /** The names that any build has governed, as the database last gave them. */
  get recorded(): NameRecords {
    return this.records;
  }

  set recorded(records: NameRecords) {
    this.records = records;
    this.accessRules = {};
  }

  /** The access rules change with the recorded names, so do not keep the result across a load. */
  get access(): AccessRules {
    return (this.accessRules.values ??= new AccessRules(this.all, this.records, 'values'));
  }

  get historyAccess(): AccessRules {
    return (this.accessRules.history ??= new AccessRules(this.all, this.records, 'history'));
  }

  get anyMedia(): boolean {
    return this.all.some(({ data }) => isMedia(data));
  }

  get anyRelated(): boolean {
    return this.relatedTo.size > 0;
  }

  related(name: string): Iterable<Declared> {
    return this.relatedTo.get(name) ?? [];
  }

  /** Whether this build defines the name as a secret. `access.secrets` also has the secrets that other builds have recorded. */
  isSecret(name: string): boolean {
    return this.byName.get(name)?.definition.secret === true;
  }

  contextFor({ name }: Declared, timezone?: string): RuleContext {
    const labelOf = (other: string): string | undefined => this.byName.get(other)?.data.label;
    const schemaOf = (other: string): SchemaData | undefined => this.byName.get(other)?.data;
    const { messages, limits } = this;
    return { name, timezone, labelOf, schemaOf, inSetting: true, messages, jsonDepth: limits.jsonDepth };
  }

  /** Makes the checks that must wait until every feature has registered. */
  async verify(): Promise<void> {
    inStages(this.renamed);
    for (const declared of this.all) {
      const place = describeSetting(declared);
      within(place, () => checkOthers(declared.data, declared.name, (name) => this.get(name)?.data, 'defined setting'));
      await this.verifyDefault(declared, place);
      const doubts = doubtsAbout(declared.data, declared.name, (name) => this.get(name)?.data);
      this.doubts.push(...doubts.map((doubt) => ({ ...doubt, declared })));
    }
  }

  /** A default with empty text that its rules refuse is a common way to say "not set yet", so it goes into `doubts` and does not stop the start. */
  private async verifyDefault(declared: Declared, place: string): Promise<void> {
    const { name, data, defaultText: text } = declared;
    if (text === undefined) return;
    const refusal = await this.blockingMessage(declared, { text });
    if (refusal && (await this.blockingMessage(declared, { value: this.uncheckedDefault(name) }))) {
      throw new Error(`${place}: Its default breaks its own rules: ${refusal}.`);
    }
    if (!refusal && !isBlank(data, text)) return;
    const message = `The default of ${name} has empty text that its rules refuse, and code will read it. Leave it out.`;
    this.doubts.push({ declared, path: [], message });
  }

  private async blockingMessage(declared: Declared, subject: Subject): Promise<string | undefined> {
    const check = async (only: (rule: RuleData) => boolean): Promise<string | undefined> => {
      const context = {
        ...this.contextFor(declared),
        inSetting: 'text' in subject,
        skipServerRules: true,
        only,
        other: (name: string): unknown => this.uncheckedDefault(name),
      };
      const { issues } = await evaluateEither(declared.data, subject, context);
      const blockers = issues.filter(({ severity }) => severity === 'BLOCKER');
      const warnings = blockers.map((issue) => this.warningInPlaceOf(issue, declared.name));
      for (const message of 'text' in subject ? new Set(warnings) : [])
        if (message) this.doubts.push({ declared, path: [], message });
      return blockers[warnings.indexOf(undefined)]?.message;
    };
    // Rules on the clock are skipped, so that a default cannot expire and stop the start.
    // A custom rule may throw outside a write. The check is then repeated without the custom rules.
    const timeless = (rule: RuleData): boolean => !dependsOnClock(rule);
    return check(timeless).catch(() => check((rule) => timeless(rule) && rule.code !== 'CUSTOM'));
  }

  /** Earlier releases started with some defaults that a write may not store. Returns a warning for such a default, so that it does not stop the start. */
  private warningInPlaceOf(issue: RuleIssue, name: string): string | undefined {
    if (isIdleSchedule(issue, this.uncheckedDefault(name)))
      return `The default of ${name} has a schedule that never runs.`;
    if (!needsTransformation(issue)) return undefined;
    return `The default of ${name} satisfies its class only with conversions or initial values, and code reads it without those.`;
  }

  private uncheckedDefault(name: string): unknown {
    const { data, defaultText } = this.get(name) as Declared;
    return defaultText === undefined ? undefined : deepFreeze(fromText(data, defaultText, this.limits.jsonDepth).value);
  }
}

function featureName({ name }: Feature): string {
  return name ?? 'a feature with no name';
}

/** Names a setting and its feature, at the start of a message. */
export function describeSetting({ definition: { name }, feature }: Pick<Declared, 'definition' | 'feature'>): string {
  return `The setting "${name}"${feature.name === undefined ? '' : ` in ${feature.name}`}`;
}
