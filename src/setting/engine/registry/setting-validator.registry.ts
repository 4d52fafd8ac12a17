import type { SettingConfig } from '../../config/options';
import { DEFAULT_LIMITS, type SettingLimits } from '../../model/limits';
import type { NewSetting, Setting, SettingPatch } from '../../model/setting';
import { throwOnBlocker } from '../../model/setting-error';
import { violationAt } from '../../model/violation';
import { deadlineFor } from '../../support/deadline';
import type { SettingDefinition } from './definition';
import { type DeclaredDoubt, DefinitionCatalog } from './definition-catalog';
import { doubtsAboutGuessing } from './guessable';
import { doubtsAboutKinds, requireOneKind } from './links';
import { Lookalikes } from './lookalikes';
import { rulesAsValidator } from './rules-as-validator';
import type { SettingSuggester } from './suggest.types';
import { applyPatch, callForBatch, callsForCreate, callsForUpdate, type ValidatorCall } from './validator-calls';
import { type Feature, ValidatorCatalog } from './validator-catalog';
import { ValidatorRunner } from './validator-runner';
import type {
  SettingBatchOptions,
  SettingBatchValidator,
  SettingCreateValidator,
  SettingCrossValidator,
  SettingNamePattern,
  SettingUpdateValidator,
  SettingValidationContext,
  SettingValueValidator,
} from './validator.types';

/** What the registry and the features' views of it have in common. */
class Shared {
  readonly validators = new ValidatorCatalog();
  readonly registered = new Set<Feature>();
  /** Made on first use, and again after a registration. */
  lookalikes: Lookalikes | undefined;
  closed = false;

  constructor(
    readonly limits: SettingLimits,
    readonly definitions = new DefinitionCatalog(limits),
  ) {}
}

/** The definitions and validators that every write passes. Fill it from `SettingModule.forFeature`. */
export class SettingValidatorRegistry {
  private shared = new Shared(DEFAULT_LIMITS);
  private feature: Feature = { sequence: Number.MAX_SAFE_INTEGER };

  /** Checks the proposed setting on every create, update, rename and override. */
  registerValidator(nameOrPattern: string | SettingNamePattern, validator: SettingValueValidator): void {
    this.whileOpen().addNamed(nameOrPattern, 'both', validator, this.feature);
  }

  /** Checks a rule between settings whenever one of `names` changes, for each level that is affected. */
  registerCrossValidator(names: readonly string[], validator: SettingCrossValidator): void {
    this.whileOpen().addCross(names, validator, this.feature);
  }

  registerCreateValidator(name: string, validator: SettingCreateValidator): void {
    this.whileOpen().addNamed(name, 'create', validator, this.feature);
  }

  registerUpdateValidator(name: string, validator: SettingUpdateValidator): void;
  /** A function that is also registered for creates is called with the proposed setting. */
  registerUpdateValidator(name: string, validator: SettingCreateValidator): void;
  registerUpdateValidator(name: string, validator: SettingUpdateValidator | SettingCreateValidator): void {
    this.whileOpen().addNamed(name, 'update', validator, this.feature);
  }

  registerPatternValidator(
    pattern: SettingNamePattern,
    createValidator?: SettingCreateValidator,
    updateValidator?: SettingUpdateValidator,
  ): void;
  /** If the same function is given for creates and for updates, it is called with the proposed setting. */
  registerPatternValidator(
    pattern: SettingNamePattern,
    createValidator: SettingCreateValidator,
    updateValidator: SettingCreateValidator,
  ): void;
  registerPatternValidator(
    pattern: SettingNamePattern,
    createValidator?: SettingCreateValidator,
    updateValidator?: SettingUpdateValidator | SettingCreateValidator,
  ): void {
    const validators = this.whileOpen();
    if (createValidator) validators.addNamed(pattern, 'create', createValidator, this.feature);
    if (updateValidator) validators.addNamed(pattern, 'update', updateValidator, this.feature);
  }

  /** Runs on every write, or on those that touch `names`. `patches` holds the write's updates, possibly none; `context.proposed` holds everything. */
  registerBatchValidator(validator: SettingBatchValidator, options: SettingBatchOptions = {}): void {
    this.whileOpen().addBatch(validator, options, this.feature);
  }

  /** Like the `suggest` of a definition, for a function that needs an injected service. The feature must list the setting. */
  registerSuggestions(setting: SettingDefinition, suggester: SettingSuggester): void {
    this.whileOpen();
    this.definitions.addSuggestions(setting, suggester);
  }

  getCreateValidators(name: string): SettingCreateValidator[] {
    return this.validators.named(name, 'create').map(({ validator }) => validator as SettingCreateValidator);
  }

  getUpdateValidators(name: string): SettingUpdateValidator[] {
    return this.validators
      .named(name, 'update')
      .map(({ validator }) =>
        this.validators.takesProposed(validator)
          ? (existing, patch, context) => validator(applyPatch(existing, patch), context)
          : validator,
      );
  }

  /** @throws SettingError with the first blocker's message */
  async validateCreate(setting: NewSetting, context: SettingValidationContext): Promise<void> {
    await this.validate(
      [...this.ruleCalls(setting), ...callsForCreate(this.validators, setting)],
      setting.name,
      context,
    );
  }

  /** @throws SettingError with the first blocker's message */
  async validateUpdate(existing: Setting, patch: SettingPatch, context: SettingValidationContext): Promise<void> {
    const proposed = applyPatch(existing, patch);
    const kept = proposed.name === existing.name && (proposed.value ?? null) === (existing.value ?? null);
    const calls = [...(kept ? [] : this.ruleCalls(proposed)), ...callsForUpdate(this.validators, existing, patch)];
    await this.validate(calls, proposed.name, context);
  }

  /** Runs the batch validators alone. @throws SettingError with the first blocker's message */
  async validateBatch(
    patches: SettingPatch[],
    existingById: Map<string, Setting>,
    context: SettingValidationContext,
  ): Promise<void> {
    const touched = patches.flatMap(({ id, name }) => [name, existingById.get(id ?? '')?.name]);
    const calls = this.validators.batch
      .filter(({ names }) => names?.some((name) => touched.includes(name) || context.changed?.has(name)) ?? true)
      .map((entry) => callForBatch(entry, patches, existingById));
    await this.validate(calls, null, context);
  }

  /** @internal */
  static within({ limits, messages, levels }: SettingConfig): SettingValidatorRegistry {
    const registry = new SettingValidatorRegistry();
    registry.shared = new Shared(limits, new DefinitionCatalog(limits, messages, levels.keys()));
    return registry;
  }

  /** @internal */
  get validators(): ValidatorCatalog {
    return this.shared.validators;
  }

  /** @internal */
  get definitions(): DefinitionCatalog {
    return this.shared.definitions;
  }

  /** @internal */
  get lookalikes(): Lookalikes {
    return (this.shared.lookalikes ??= new Lookalikes(this.definitions, this.validators));
  }

  /** @internal The declarations that are allowed, but are probably mistakes. They are known once `verify` has run. */
  get doubts(): DeclaredDoubt[] {
    const aboutLinks = [...doubtsAboutKinds(this), ...doubtsAboutGuessing(this.definitions)];
    return [...this.definitions.doubts, ...new Map(aboutLinks.map((doubt) => [doubt.message, doubt])).values()];
  }

  /** @internal Whether anything validates settings together. */
  get relatesSettings(): boolean {
    return this.validators.batch.length + this.validators.cross.length > 0 || this.definitions.anyRelated;
  }

  /** @internal Whether a change to these names calls a validator, a custom rule or a rule on a table. */
  involvesHost(names: readonly string[]): boolean {
    const { validators, definitions } = this;
    return (
      validators.batch.some((entry) => entry.names?.some((name) => names.includes(name)) ?? true) ||
      names.some(
        (name) =>
          validators.covers(name) ||
          validators.cross.some((entry) => entry.names.includes(name)) ||
          definitions.get(name)?.involvesHost,
      )
    );
  }

  /** @internal */
  define(settings: readonly SettingDefinition[]): void {
    this.whileOpen();
    for (const definition of settings) this.definitions.add(definition, this.feature);
  }

  /** @internal `register` gets a view of the registry that attributes each registration to this feature, even after an `await`. */
  async addFeature(
    feature: Feature,
    settings: readonly SettingDefinition[],
    register: (view: SettingValidatorRegistry) => void | Promise<void>,
  ): Promise<void> {
    const view = new SettingValidatorRegistry();
    view.shared = this.shared;
    view.feature = feature;
    view.define(settings);
    await register(view);
    this.shared.registered.add(feature);
  }

  /** @internal */
  hasRegistered(feature: Feature): boolean {
    return this.shared.registered.has(feature);
  }

  /** @internal */
  requireOpen(featureName: string): void {
    if (!this.shared.closed) return;
    throw new Error(
      `The application has started, so earlier writes would have missed the rules of ${featureName}. ` +
        'Import its SettingModule.forFeature in a module that is not loaded lazily.',
    );
  }

  /** @internal Makes the checks that must wait until every feature has registered. */
  async verify(): Promise<void> {
    await this.definitions.verify();
    requireOneKind(this);
  }

  /** @internal Ends registration. It checks the kinds again, as a host may have added validators in its own `onModuleInit`, after `verify`. */
  close(): void {
    requireOneKind(this);
    this.shared.closed = true;
  }

  private whileOpen(): ValidatorCatalog {
    if (this.shared.closed) {
      throw new Error(
        'The application has started, so earlier writes would have missed this validator. ' +
          'Register it in SettingModule.forFeature({ register }).',
      );
    }
    this.shared.lookalikes = undefined;
    return this.validators;
  }

  /** Outside a write there is no transaction and no proposed state, so the rules that need those are left out. */
  private ruleCalls({ name, value }: NewSetting): ValidatorCall[] {
    const declared = this.definitions.get(name);
    return declared ? [rulesAsValidator(this.definitions, declared, value ?? null, { skipServerRules: true })] : [];
  }

  private async validate(
    calls: ValidatorCall[],
    name: string | null,
    context: SettingValidationContext,
  ): Promise<void> {
    const { limits } = this.shared;
    const deadline = deadlineFor('Validation', limits);
    try {
      const runner = new ValidatorRunner(deadline, limits.validatorTimeoutMs);
      const findings = await runner.run(calls, context);
      throwOnBlocker(
        findings.map((finding) => violationAt({ name }, finding)),
        runner.cause,
      );
    } finally {
      deadline.clear();
    }
  }
}
