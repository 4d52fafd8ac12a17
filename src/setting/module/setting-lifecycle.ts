import {
  type BeforeApplicationShutdown,
  Inject,
  Injectable,
  type OnApplicationBootstrap,
  type OnModuleInit,
} from '@nestjs/common';
import { ModuleRef, ModulesContainer } from '@nestjs/core';
import { getDataSourceToken } from '@nestjs/typeorm';
import type { DataSource } from 'typeorm';
import { SettingConfig } from '../config/options';
import { ChangeFeed } from '../engine/read/change-feed';
import { describeSetting } from '../engine/registry/definition-catalog';
import { SettingValidatorRegistry } from '../engine/registry/setting-validator.registry';
import { notStarted } from '../engine/store/database-errors';
import { WriteQueue } from '../engine/write/queue/write-queue';
import { Deployment } from '../features/deploys/deployment';
import { MediaSweeper } from '../features/media/media-sweeper';
import { log } from '../support/log';
import { Startup } from '../support/startup';
import { Telemetry } from '../support/telemetry';
import { requireFeaturesRegistered, requireOneStaticRoot, unregisteredFeatures } from './wiring';

/**
 * Starts the module, once every feature has registered, so that no write can miss a validator. Nest calls the hooks of global
 * modules in the order of their imports, so another module's hook may run before ours. If that hook uses a setting,
 * `Startup` runs the start at once.
 */
@Injectable()
export class SettingLifecycle implements OnModuleInit, OnApplicationBootstrap, BeforeApplicationShutdown {
  private readonly loggedDoubts = new Set<string>();

  constructor(
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Startup) private readonly startup: Startup,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(Deployment) private readonly deployment: Deployment,
    @Inject(ChangeFeed) private readonly feed: ChangeFeed,
    @Inject(MediaSweeper) private readonly sweeper: MediaSweeper,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
    @Inject(Telemetry) private readonly telemetry: Telemetry,
  ) {
    startup.register({ requireReady: () => this.requireReady(), start: () => this.start() });
  }

  onModuleInit(): Promise<void> {
    return this.startup.run();
  }

  private requireReady(): void {
    const [missing] = unregisteredFeatures(this.modules, this.registry);
    if (missing) throw notStarted(`${missing.feature.name ?? 'a feature'} has not registered`);
    if (!(this.findDataSource() as DataSource | null)?.isInitialized) throw notStarted('its data source is not open');
  }

  private async start(): Promise<void> {
    requireOneStaticRoot(this.modules, this.moduleRef);
    requireFeaturesRegistered(this.modules, this.moduleRef, this.registry);
    await this.registry.verify();
    for (const gap of this.config.languages.gaps()) log.warn(gap);
    this.logDoubts();
    await this.deployment.start(this.findDataSource());
    const { command } = this.deployment.launch;
    this.feed.start(command ? false : this.config.cache.listen);
    if (!command && this.registry.definitions.anyMedia) this.sweeper.start();
    this.telemetry.start({ queuedWrites: () => this.queue.length, cacheAgeMs: () => this.feed.status().ageMs });
  }

  async onApplicationBootstrap(): Promise<void> {
    this.registry.close();
    this.logDoubts();
    await this.deployment.finishStart();
    const { secretNames } = this.registry.definitions;
    if (secretNames.length > 0 && this.config.keyring.isEmpty) {
      log.warn(
        `These secrets cannot be saved or read until the option encryptionKeys is set: ${secretNames.join(', ')}`,
      );
    }
  }

  async beforeApplicationShutdown(): Promise<void> {
    this.telemetry.stop();
    await Promise.all([this.feed.stop(), this.sweeper.stop(), this.deployment.stop()]);
  }

  /** Logs each doubtful declaration once. This runs again at the end of the start, as a host may add validators in its own `onModuleInit`. */
  private logDoubts(): void {
    for (const { declared, message } of this.registry.doubts) {
      const line = `${describeSetting(declared)}: ${message}`;
      if (!this.loggedDoubts.has(line)) log.warn(line);
      this.loggedDoubts.add(line);
    }
  }

  private findDataSource(): DataSource {
    const { dataSource: name } = this.config;
    try {
      return this.moduleRef.get<DataSource>(getDataSourceToken(name), { strict: false });
    } catch (cause) {
      const which = name === undefined ? 'default TypeORM data source' : `TypeORM data source named "${name}"`;
      throw new Error(
        `SettingModule found no ${which}. Import TypeOrmModule.forRoot, or correct the option "dataSource".`,
        { cause },
      );
    }
  }
}
