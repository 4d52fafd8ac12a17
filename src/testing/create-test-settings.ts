import { randomBytes } from 'node:crypto';
import type { Provider } from '@nestjs/common';
import { SettingConfig } from '../setting/config/options';
import type { SettingModuleOptions } from '../setting/config/options.types';
import { EffectiveValues } from '../setting/engine/read/effective-values';
import { NameCache } from '../setting/engine/read/name-cache';
import { StateCache } from '../setting/engine/read/state-cache';
import { StateLoader } from '../setting/engine/read/state-loader';
import type { SettingDefinition } from '../setting/engine/registry/definition';
import { SettingValidatorRegistry } from '../setting/engine/registry/setting-validator.registry';
import { Transactions } from '../setting/engine/write/lock/transactions';
import { DatabaseRules } from '../setting/engine/write/validate/database-rules';
import { PARTNER, USER } from '../setting/model/level';
import { FeatureServices } from '../setting/service/feature-services';
import { SettingService } from '../setting/service/setting.service';
import { Container } from './container';
import { MemoryStates, MemoryTransactions } from './memory';

export interface TestSettingsOptions {
  /** The real definitions. They check every value, apart from their rules on tables. */
  settings: readonly SettingDefinition[];
  /** The values by name, each in its setting's type. Every domain starts with these values. */
  values?: Readonly<Record<string, unknown>>;
  /** As in `SettingModule.forRoot`. @defaultValue the kinds that the definitions name, with no list */
  levels?: SettingModuleOptions['levels'];
  register?(this: void, registry: SettingValidatorRegistry): void | Promise<void>;
}

const FIRST_DOMAIN = 'test';

/** Stands in for the features, all of which need PostgreSQL. */
const NO_FEATURES = new Proxy(
  {},
  {
    get(): never {
      throw new Error('The test settings read, write and watch. Anything else needs SettingModule and a database.');
    },
  },
);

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
    levels: levels ?? levelsUsedBy(settings),
    encryptionKeys: [{ id: 'test', key: randomBytes(32) }],
  });
  const registry = SettingValidatorRegistry.within(config);
  registry.define(settings);
  await register?.(registry);
  await registry.verify();

  const parts = new Container().with(SettingConfig, config).with(SettingValidatorRegistry, registry);
  const states = new MemoryStates(parts.get(NameCache), parts.get(EffectiveValues));
  const service = parts
    .with(StateLoader, states)
    .with(Transactions, new MemoryTransactions(states, parts.get(StateCache)))
    .with(DatabaseRules, { lookUp: async () => ({ skipServerRules: true }) })
    .with(FeatureServices, NO_FEATURES)
    .get(SettingService);
  await service.apply(
    registry.definitions.all.flatMap(({ definition: setting }) =>
      Object.hasOwn(values, setting.name) ? { setting, value: values[setting.name] } : [],
    ),
  );
  states.template = await states.domain(FIRST_DOMAIN);
  return service;
}

function levelsUsedBy(settings: readonly SettingDefinition[]): SettingModuleOptions['levels'] {
  const kinds = settings
    .flatMap(({ overrideBy }) => overrideBy || [])
    .filter((kind) => kind !== PARTNER && kind !== USER);
  return Object.fromEntries(kinds.map((kind) => [kind, {}]));
}

/** Like `createTestSettings`, as a provider for `Test.createTestingModule`. */
export function provideTestSettings(options: TestSettingsOptions): Provider {
  return { provide: SettingService, useFactory: () => createTestSettings(options) };
}
