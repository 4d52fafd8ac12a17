import { Inject, Injectable } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { MediaReference } from '../../rules';
import { SettingConfig } from '../config/options';
import { ChangeFeed } from '../engine/read/change-feed';
import { EffectiveValues } from '../engine/read/effective-values';
import { ValidatorScope } from '../engine/read/validator-scope';
import type { SettingDefinition } from '../engine/registry/definition';
import { SettingValidatorRegistry } from '../engine/registry/setting-validator.registry';
import type { SettingSnapshot } from '../engine/registry/snapshot';
import { SettingWriter } from '../engine/write/setting-writer';
import { typedChange } from '../engine/write/typed-change';
import { toChangeResult } from '../engine/write/write-result';
import { setOrReset } from '../model/change-set';
import { requireId, type SettingDomain } from '../model/identity';
import type {
  OpenedMedia,
  SettingChangeResult,
  SettingHistoryPage,
  SettingRowCount,
  SettingStatus,
} from '../model/results';
import type { SettingViolation } from '../model/violation';
import { levelInScope, requireDomainId, trustedCaller, withCurrent } from './call-scope';
import { CallWarnings, type Method } from './call-warnings';
import { FeatureServices } from './feature-services';
import type {
  SettingChange,
  SettingHistoryOptions,
  SettingMediaOptions,
  SettingPruneOptions,
  SettingRetireOptions,
  SettingRevertOptions,
  SettingScope,
  SettingSetOptions,
  SettingWriteOptions,
} from './service.types';
import { SettingReader } from './setting-reader';

/** Settings for the application's own code. Its writes are validated like any other, and need no privilege. */
@Injectable()
export class SettingService {
  private readonly warnings: CallWarnings;

  /** @internal */
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(SettingReader) private readonly reader: SettingReader,
    @Inject(ValidatorScope) private readonly validators: ValidatorScope,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(FeatureServices) private readonly features: FeatureServices,
  ) {
    this.warnings = new CallWarnings(registry.definitions.levels);
  }

  /** Reads the value in force: a locked value, else the override, the domain's, the global one or the default. Only a domain's first read makes a query. */
  get<Value>(setting: SettingDefinition<Value>, scope?: SettingScope): Promise<Value>;
  get(name: string, scope?: SettingScope): Promise<unknown>;
  get(setting: SettingDefinition | string, scope: SettingScope = {}): Promise<unknown> {
    this.warnings.checkOptions('get', scope);
    return this.reader.get(setting, scope);
  }

  /** Every value at one revision, for synchronous reads that agree with each other. */
  snapshot(scope: SettingScope = {}): Promise<SettingSnapshot> {
    this.warnings.checkOptions('snapshot', scope);
    return this.reader.snapshot(scope);
  }

  /** The value now, and again whenever it changes on any instance. It completes when the application stops. */
  watch<Value>(setting: SettingDefinition<Value>, scope?: SettingScope): Observable<Value>;
  watch(name: string, scope?: SettingScope): Observable<unknown>;
  watch(setting: SettingDefinition | string, scope: SettingScope = {}): Observable<unknown> {
    this.warnings.checkOptions('watch', scope);
    return this.reader.watch(setting, scope);
  }

  /** @throws SettingError if a rule or a validator refuses */
  set<Value>(
    setting: SettingDefinition<Value>,
    value: NoInfer<Exclude<Value, undefined>> | null,
    options?: SettingSetOptions,
  ): Promise<SettingChangeResult>;
  /** By name, the value is the text to store. */
  set(name: string, value: string | null, options?: SettingSetOptions): Promise<SettingChangeResult>;
  set(
    setting: SettingDefinition | string,
    value: unknown,
    options: SettingSetOptions = {},
  ): Promise<SettingChangeResult> {
    const { expectedVersion, locked } = options;
    // If the name has a definition and the value is not text, the caller has passed the value in the setting's own type.
    const declared = typeof setting === 'string' && typeof value !== 'string' && this.values.definitions.get(setting);
    return this.write(
      'set',
      [
        {
          ...nameOrDefinition(declared ? declared.definition : setting),
          value,
          expectedVersion,
          locked,
        } as SettingChange,
      ],
      options,
    );
  }

  /** Removes the row, so that the value is inherited again. */
  reset(setting: SettingDefinition | string, options: SettingSetOptions = {}): Promise<SettingChangeResult> {
    return this.write(
      'reset',
      [{ ...nameOrDefinition(setting), reset: true, expectedVersion: options.expectedVersion }],
      options,
    );
  }

  /** Saves all of the changes as one revision, or none of them. */
  async apply(changes: readonly SettingChange[], options: SettingWriteOptions = {}): Promise<SettingChangeResult> {
    for (const change of changes) this.warnings.checkChange(change);
    return this.write('apply', changes, options);
  }

  /** Stores a file that the setting's rules accept. Save the returned reference with `set` within a day, or the file is removed. */
  async storeMedia(
    setting: SettingDefinition | string,
    content: Uint8Array | AsyncIterable<Uint8Array>,
    options: SettingMediaOptions,
  ): Promise<MediaReference> {
    this.warnings.checkOptions('storeMedia', options);
    options = withCurrent(options, this.config);
    return this.features.media.store(trustedCaller(options, this.config), {
      setting: typeof setting === 'string' ? setting : this.values.definitions.require(setting).name,
      fileName: options.fileName,
      level: levelInScope(options),
      chunks: ArrayBuffer.isView(content) ? [content] : content,
    });
  }

  /** @throws SettingError `NOT_FOUND` unless the file is this domain's */
  async openMedia(file: MediaReference | string, scope: Pick<SettingScope, 'domain'> = {}): Promise<OpenedMedia> {
    this.warnings.checkOptions('openMedia', scope);
    return this.features.media.open(
      trustedCaller(withCurrent(scope, this.config), this.config),
      typeof file === 'string' ? file : file.id,
    );
  }

  /** Newest first. With a `partner` or a `level`, that level's rows only. Secrets have no values here. */
  async history(options: SettingHistoryOptions = {}): Promise<SettingHistoryPage> {
    this.warnings.checkOptions('history', options);
    options = withCurrent(options, this.config);
    const { name, after, limit } = options;
    const caller = trustedCaller(options, this.config);
    await this.validators.of(caller.domainId)?.commitEarlierWrites();
    return this.features.history.page(caller, { name, after, limit, level: levelInScope(options) });
  }

  /** Makes a new revision with the values of an earlier one, validated by today's rules. */
  async revert(toRevision: number, options: SettingRevertOptions = {}): Promise<SettingChangeResult> {
    this.warnings.checkOptions('revert', options);
    const scope = withCurrent(options, this.config);
    const { names, dryRun, comment, manager } = scope;
    const level = levelInScope(scope);
    for (const name of [names].flat()) this.warnings.checkFor('revert', name, options, level);
    return this.features.history.revert(
      { toRevision, names, level },
      this.registry,
      trustedCaller(scope, this.config),
      {
        dryRun,
        comment,
        manager,
      },
    );
  }

  /** The stored values and overrides that break today's rules and validators. It changes nothing. */
  async audit(options: Pick<SettingWriteOptions, 'domain' | 'user' | 'level'> = {}): Promise<SettingViolation[]> {
    this.warnings.checkOptions('audit', options);
    options = withCurrent(options, this.config);
    const caller = trustedCaller(options, this.config);
    await this.validators.of(caller.domainId)?.commitEarlierWrites();
    return this.features.auditor.audit(caller, { level: options.level && levelInScope(options) });
  }

  /** Deletes old revisions and returns their number. With no domain named or current, it prunes all domains and the global level. */
  async pruneHistory(options: SettingPruneOptions): Promise<number> {
    this.warnings.checkOptions('pruneHistory', options);
    const { before, keep, dryRun, domain } = withCurrent(options, this.config);
    const domainId = domain === undefined ? undefined : requireDomainId(domain);
    return (await this.features.housekeeping.pruneHistory({ before, keep, dryRun, domainId })).revisions;
  }

  /**
   * Releases a name that this build no longer governs, and removes its rows with one revision in each domain. It returns the count of the rows that it
   * removed. With `keep`, the rows stay, and it counts those.
   * @throws SettingError if this build governs the name, or has values to carry over from it
   */
  async retire(name: string, options: SettingRetireOptions = {}): Promise<SettingRowCount> {
    this.warnings.checkOptions('retire', options);
    const { keep, dryRun, user } = withCurrent(options, this.config);
    return this.features.retirement.retire(name, { keep, dryRun, user });
  }

  /** Removes a person's overrides, and their name, e-mail and description, from rows and history. Their id stays as the writer. */
  async eraseUser(id: string, options: { dryRun?: boolean } = {}): Promise<SettingRowCount> {
    this.warnings.checkOptions('eraseUser', options);
    return this.features.erasure.erase(requireId({ id }, 'user'), { dryRun: options.dryRun });
  }

  /** Deletes all that a departed domain has stored, its history included. This cannot be undone. */
  async removeDomain(domain: string | SettingDomain): Promise<void> {
    await this.features.housekeeping.removeDomain(requireDomainId(domain));
  }

  /** The state of this instance, for a health check or a metric. It makes no query. */
  status(): SettingStatus {
    return this.feed.status();
  }

  private async write(
    method: Method,
    changes: readonly SettingChange[],
    given: SettingWriteOptions,
  ): Promise<SettingChangeResult> {
    this.warnings.checkOptions(method, given);
    const options = withCurrent(given, this.config);
    const { dryRun, comment, manager } = options;
    const level = levelInScope(options);
    const list = changes.map((change, index) =>
      'setting' in change
        ? typedChange(this.values.definitions, change, index, level)
        : setOrReset(change, index, level),
    );
    for (const change of changes) {
      const { name } = 'setting' in change ? change.setting : change;
      if (!change.level && !change.partnerDomainId) this.warnings.checkFor(method, name, given, level);
    }
    // The global level needs no domain.
    const caller = trustedCaller({ ...options, level: changes[0]?.level ?? options.level }, this.config);
    return toChangeResult(
      await this.writer.write({ changes: list, comment }, this.registry, caller, { dryRun, manager }),
    );
  }
}

function nameOrDefinition(setting: SettingDefinition | string): { name: string } | { setting: SettingDefinition } {
  return typeof setting === 'string' ? { name: setting } : { setting };
}
