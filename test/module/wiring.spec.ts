import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { APP_INTERCEPTOR, LazyModuleLoader, REQUEST } from '@nestjs/core';
import { expect, it } from 'vitest';
import { defineSetting, s, type SettingFeatureOptions, SettingModule, SettingValidatorRegistry } from '../../src';
import { ClutterModule, RequestInfo } from '../support/clutter';
import { identify, startHost } from '../support/host';

@Injectable()
class Locations {
  constructor(@Inject(RequestInfo) readonly info: RequestInfo) {}
}

@Injectable({ scope: Scope.TRANSIENT })
class Clock {}

@Module({ imports: [ClutterModule], providers: [Locations, Clock], exports: [Locations, Clock, ClutterModule] })
class ServicesModule {}

@Module({ providers: [SettingValidatorRegistry], exports: [SettingValidatorRegistry] })
class OwnRegistryModule {}

const feature = (options: SettingFeatureOptions) =>
  SettingModule.forFeature({
    name: 'PickingModule',
    settings: [defineSetting({ name: 'limit', schema: s.integer().max(10) })],
    imports: [ServicesModule],
    ...options,
  });

it.each([
  ['a request-scoped provider', { inject: [RequestInfo] }, 'It injects RequestInfo, which is request-scoped'],
  ['one that depends on such', { inject: [Clock, Locations] }, 'It injects Locations, which is request-scoped'],
  ['an optional one', { inject: [{ token: Locations, optional: true }] }, 'It injects Locations'],
  ['the request', { inject: [REQUEST] }, 'request-scoped'],
  ['a registry of its own', { imports: [OwnRegistryModule] }, 'another SettingValidatorRegistry'],
])('stops the start when a feature with %s does not register', async (_, options, cause) => {
  await expect(startHost({ imports: [feature(options)] })).rejects.toThrow(
    new RegExp(`^PickingModule was imported and did not register.*${cause}.*in its context`),
  );
});

it('stops the start when forRootAsync depends on a request-scoped provider', async () => {
  const root = SettingModule.forRootAsync({
    imports: [ServicesModule],
    inject: [Locations],
    useFactory: () => ({ identify }),
  });
  await expect(startHost({ root: [root], imports: [feature({})] })).rejects.toThrow(
    /forRootAsync depends on a request-scoped provider.*"identify"/,
  );
});

it('stops the start when forRoot is imported twice', async () => {
  const root = [SettingModule.forRoot({ identify }), SettingModule.forRoot({ graphql: false })];
  await expect(startHost({ root, imports: [feature({})] })).rejects.toThrow('imported more than once');
});

it.each([[[]], [[Locations]]])('refuses a feature that is loaded lazily (%#)', async (inject) => {
  @Module({ imports: [feature({ inject })] })
  class LazyModule {}
  const { app } = await startHost();
  await expect(app.get(LazyModuleLoader).load(() => LazyModule)).rejects.toThrow(/PickingModule.*not loaded lazily/);
});

it('registers a feature with a transient or absent dependency, beside a request-scoped global interceptor', async () => {
  const host = await startHost({
    imports: [feature({ inject: [Clock, { token: 'ABSENT', optional: true }] })],
    providers: [
      {
        provide: APP_INTERCEPTOR,
        scope: Scope.REQUEST,
        useFactory: () => ({ intercept: (_: unknown, next: any) => next.handle() }),
      },
    ],
  });
  await expect(host.client().set('limit', '5000')).rejects.toThrow('at most 10');
});

it.each(['Global', 'domain', 'User'])("stops the start on a feature's kind of override named %s", async (kind) => {
  await expect(startHost({ imports: [SettingModule.forFeature({ levels: [kind] })] })).rejects.toThrow(
    `"${kind}" cannot be a kind of override`,
  );
});
