import { randomBytes } from 'node:crypto';
import type { Provider } from '@nestjs/common';
import { SettingConfig } from '../setting/config/options';
import type { SettingModuleOptions } from '../setting/config/options.types';
import { ChangeFeed } from '../setting/engine/read/change-feed';
import { EffectiveValues } from '../setting/engine/read/effective-values';
import { LevelDirectory } from '../setting/engine/read/level-directory';
import { NameCache } from '../setting/engine/read/name-cache';
import { StateCache } from '../setting/engine/read/state-cache';
import { ValidatorScope } from '../setting/engine/read/validator-scope';
import type { SettingDefinition } from '../setting/engine/registry/definition';
import { SettingValidatorRegistry } from '../setting/engine/registry/setting-validator.registry';
import { Database } from '../setting/engine/store/database';
import { GlobalValidator } from '../setting/engine/write/global/global-validator';
import { WritePlanner } from '../setting/engine/write/plan/write-planner';
import { AfterCommit } from '../setting/engine/write/publish/after-commit';
import { SettingWriter } from '../setting/engine/write/setting-writer';
import { WriteValidator } from '../setting/engine/write/validate/write-validator';
import { PARTNER, USER } from '../setting/model/level';
import { SettingReader } from '../setting/service/setting-reader';
import { SettingService } from '../setting/service/setting.service';
import { Startup } from '../setting/support/startup';
import { Telemetry } from '../setting/support/telemetry';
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

  const startup = new Startup();
  const database = new Database(config, startup);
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
    startup,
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
    new SettingReader(config, effective, cache, scope),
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
