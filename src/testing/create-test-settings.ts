import { randomBytes } from 'node:crypto';
import type { Provider } from '@nestjs/common';
import { PARTNER, USER } from '../setting/core/level';
import { SettingConfig } from '../setting/core/options';
import type { SettingModuleOptions } from '../setting/core/options.types';
import { Telemetry } from '../setting/core/telemetry';
import { ChangeFeed } from '../setting/read/change-feed';
import { EffectiveValues } from '../setting/read/effective-values';
import { LevelDirectory } from '../setting/read/level-directory';
import { NameCache } from '../setting/read/name-cache';
import { StateCache } from '../setting/read/state-cache';
import { ValidatorScope } from '../setting/read/validator-scope';
import type { SettingDefinition } from '../setting/registry/definition';
import { SettingValidatorRegistry } from '../setting/registry/setting-validator.registry';
import { SettingService } from '../setting/setting.service';
import { Database } from '../setting/store/database';
import { GlobalValidator } from '../setting/write/global/global-validator';
import { WritePlanner } from '../setting/write/plan/write-planner';
import { AfterCommit } from '../setting/write/publish/after-commit';
import { SettingWriter } from '../setting/write/setting-writer';
import { WriteValidator } from '../setting/write/validate/write-validator';
import { MemoryStates, MemoryTransactions } from './memory';

export interface TestSettingsOptions {
  /** The real definitions. They check every value, apart from their rules on tables. */
  settings: readonly SettingDefinition[];
  /** By name, each in its setting's type. Every domain starts with them. */
  values?: Readonly<Record<string, unknown>>;
  /** As in `SettingModule.forRoot`. @defaultValue the kinds that the definitions name, with no list */
  levels?: SettingModuleOptions['levels'];
  register?(this: void, registry: SettingValidatorRegistry): void | Promise<void>;
}

const FIRST_DOMAIN = 'test';

/** Stands in for each dependency that needs PostgreSQL. */
const ABSENT = new Proxy(
  {},
  {
    get(): never {
      throw new Error('The test settings read, write and watch. Anything else needs SettingModule and a database.');
    },
  },
) as never;

/** A `SettingService` for a unit test. It reads, writes and watches in memory. */
export async function createTestSettings({
  settings,
  values = {},
  levels,
  register,
}: TestSettingsOptions): Promise<SettingService> {
  // A misspelt name should fail the test, and not pass for a setting with no definition.
  const unknown = Object.keys(values).find((name) => !settings.some((setting) => setting.name === name));
  if (unknown !== undefined) throw new Error(`"${unknown}" has a value, and is not among the settings.`);

  const config = new SettingConfig({
    graphql: false,
    defaultDomain: FIRST_DOMAIN,
    levels: levels ?? levelsOf(settings),
    encryptionKeys: [{ id: 'test', key: randomBytes(32) }],
  });
  const registry = SettingValidatorRegistry.within(config);
  registry.define(settings);
  await register?.(registry);
  await registry.verify();

  const database = new Database(config);
  const effective = new EffectiveValues(registry, config);
  const scope = new ValidatorScope();
  const telemetry = new Telemetry();
  const names = new NameCache(registry);
  const states = new MemoryStates(names, effective);
  const cache = new StateCache(config, states, scope);
  const transactions = new MemoryTransactions(states, cache);
  const validator = new WriteValidator(
    config,
    effective,
    { lookUp: async () => ({ skipServerRules: true }) },
    scope,
    telemetry,
  );
  const planner = new WritePlanner(config, effective, names);
  const writer = new SettingWriter(
    config,
    database,
    effective,
    new LevelDirectory(config),
    scope,
    transactions,
    planner,
    validator,
    new GlobalValidator(transactions, planner, validator),
    new AfterCommit(config, effective),
    telemetry,
  );
  const service = new SettingService(
    config,
    registry,
    effective,
    cache,
    scope,
    writer,
    new ChangeFeed(config, database, cache),
    ABSENT,
    ABSENT,
    ABSENT,
    ABSENT,
    ABSENT,
    ABSENT,
  );
  await service.apply(
    registry.definitions.all.flatMap(({ definition: setting }) =>
      Object.hasOwn(values, setting.name) ? { setting, value: values[setting.name] } : [],
    ),
  );
  states.template = await states.domain(FIRST_DOMAIN);
  return service;
}

function levelsOf(settings: readonly SettingDefinition[]): SettingModuleOptions['levels'] {
  const kinds = settings
    .flatMap(({ overrideBy }) => overrideBy || [])
    .filter((kind) => kind !== PARTNER && kind !== USER);
  return Object.fromEntries(kinds.map((kind) => [kind, {}]));
}

/** The same, as a provider for `Test.createTestingModule`. */
export function provideTestSettings(options: TestSettingsOptions): Provider {
  return { provide: SettingService, useFactory: () => createTestSettings(options) };
}
