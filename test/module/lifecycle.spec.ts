import { setTimeout as sleep } from 'node:timers/promises';
import { Global, Inject, Injectable, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { firstValueFrom } from 'rxjs';
import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { defineSetting, s, SettingModule, SettingService } from '../../src';
import { createDatabase } from '../support/database';
import { startFirstHost } from '../support/host';
import { logger } from '../support/logs';

const limit = defineSetting({ name: 'limit', schema: s.integer().max(10), default: 1 });
const acme = { domain: 'acme' };
const HOOKS = [
  'onModuleInit',
  'onApplicationBootstrap',
  'onModuleDestroy',
  'beforeApplicationShutdown',
  'onApplicationShutdown',
];

const slowFeature = () =>
  SettingModule.forFeature({
    name: 'SlowModule',
    settings: [limit],
    async register(registry) {
      await sleep(200);
      registry.registerValidator('limit', ({ value }) => ({ valid: value !== '7', error: 'Unlucky' }));
    },
  });

it.each([
  'early typeorm root feature',
  'typeorm early root feature',
  'typeorm root early feature',
  'feature root typeorm early',
  'root early feature typeorm',
])('reads in every hook of a global module, with the imports: %s', async (order) => {
  const seen: unknown[] = [];

  @Injectable()
  class Reader {
    constructor(@Inject(SettingService) readonly settings: SettingService) {
      for (const hook of HOOKS) {
        (this as any)[hook] = async () =>
          seen.push([hook, await settings.get(limit, acme), await firstValueFrom(settings.watch(limit, acme))]);
      }
    }
  }

  @Injectable()
  class Seeder {
    constructor(@Inject(SettingService) readonly settings: SettingService) {}

    async onModuleInit() {
      await expect(this.settings.set(limit, 7, { domain: 'seeded' })).rejects.toThrow('Unlucky');
      await this.settings.set(limit, 8, { domain: 'seeded' });
      expect(await this.settings.audit({ domain: 'seeded' })).toEqual([]);
    }
  }

  @Global()
  @Module({ providers: [Reader, Seeder] })
  class EarlyModule {}

  const modules: Record<string, any> = {
    early: EarlyModule,
    typeorm: TypeOrmModule.forRoot({ type: 'postgres', url: await createDatabase() }),
    root: SettingModule.forRoot({ graphql: false }),
    feature: slowFeature(),
  };
  @Module({ imports: order.split(' ').map((name) => modules[name]) })
  class AppModule {}

  const app = await NestFactory.createApplicationContext(AppModule, { logger, abortOnError: false });
  expect(await app.get(SettingService).get(limit, { domain: 'seeded' })).toBe(8);
  await app.close();
  expect(seen).toEqual(HOOKS.map((hook) => [hook, 1, 1]));
});

it('refuses a write from a factory while a feature has not registered', async () => {
  let refused: unknown;
  const release = { ready: () => undefined as void };
  const feature = SettingModule.forFeature({
    name: 'LateModule',
    settings: [limit],
    register: () => new Promise<void>((resolve) => (refused ? resolve() : (release.ready = resolve))),
  });
  const early = {
    provide: 'EARLY',
    inject: [SettingService, DataSource],
    async useFactory(settings: SettingService) {
      refused = await settings.set('limit', '7', acme).catch((error) => error.message);
      release.ready();
    },
  };
  const host = await startFirstHost({ imports: [feature], providers: [early] });
  expect(refused).toMatch(/has not started yet, as LateModule has not registered/);
  expect(await host.settings.get(limit, acme)).toBe(1);
});

it('starts when the rule on a default reads a setting', async () => {
  let settings!: SettingService;
  const schema = s.integer().custom(async () => (await settings.get('other', acme)) === undefined);
  const host = await startFirstHost({
    settings: [defineSetting({ name: 'n', schema, default: 1 })],
    configure: (app) => (settings = app.get(SettingService)),
  });
  expect(await host.settings.get('n', acme)).toBe(1);
});
