import { ClsPluginTransactional, TransactionHost } from '@nestjs-cls/transactional';
import { TransactionalAdapterTypeOrm } from '@nestjs-cls/transactional-adapter-typeorm';
import { Controller, Inject, Param, Put } from '@nestjs/common';
import { ClsModule, ClsService } from 'nestjs-cls';
import { firstValueFrom } from 'rxjs';
import request from 'supertest';
import { DataSource } from 'typeorm';
import { describe, expect, it } from 'vitest';
import {
  defineSetting,
  s,
  type SettingCurrentScope,
  SettingModule,
  type SettingModuleOptions,
  SettingService,
} from '../../src';
import { type HostOptions, identify, PLATFORMS, startHost } from '../support/host';
import { png } from '../support/media';
import { sql } from '../support/sql';

const limit = defineSetting({ name: 'limit', schema: s.integer().max(100), default: 1 });
const logo = defineSetting({ name: 'logo', schema: s.image() });

@Controller('limit')
class LimitController {
  constructor(@Inject(SettingService) private readonly settings: SettingService) {}

  @Put(':value')
  async set(@Param('value') value: string) {
    await this.settings.set(limit, Number(value));
    return { limit: await this.settings.get(limit) };
  }
}

async function start(options: SettingModuleOptions = {}, more: HostOptions = {}) {
  const host = await startHost({
    settings: [limit, logo],
    controllers: [LimitController],
    root: [
      ClsModule.forRoot({
        global: true,
        middleware: {
          mount: true,
          setup: (cls, { headers }) =>
            cls.set('settings', { domain: headers['x-tenant'], user: { id: headers['x-user'] } }),
        },
        plugins: [
          new ClsPluginTransactional({ adapter: new TransactionalAdapterTypeOrm({ dataSourceToken: DataSource }) }),
        ],
      }),
      SettingModule.forRootAsync({
        inject: [ClsService, TransactionHost],
        useFactory: (cls: ClsService, transactions: TransactionHost<TransactionalAdapterTypeOrm>) => ({
          identify,
          current: () => cls.get('settings') && { ...cls.get('settings'), manager: transactions.tx },
          ...options,
        }),
      }),
    ],
    ...more,
  });
  const as = <T>(settings: SettingCurrentScope, work: () => T) =>
    host.app.get(ClsService).runWith({ settings } as any, work);
  return { ...host, as, transactions: host.app.get(TransactionHost) };
}

describe('the option current, from nestjs-cls', () => {
  it.each(PLATFORMS)(
    'gives each request its own domain and user while writes share commits, on %s',
    async (platform) => {
      const seen: unknown[][] = [];
      const host: Awaited<ReturnType<typeof start>> = await start(
        {},
        {
          platform,
          register: (registry) =>
            registry.registerValidator('limit', async ({ value }, { domain, user }) => {
              seen.push([value, domain.id, user?.id, (await host.settings.snapshot()).domainId]);
              return { valid: true };
            }),
        },
      );
      const writes = Array.from({ length: 40 }, (_, n) => ({ value: `${n + 2}`, tenant: n % 2 ? 'acme' : 'globex' }));
      await Promise.all(
        writes.map(({ value, tenant }) =>
          request(host.url)
            .put(`/v1/limit/${value}`)
            .set({ 'x-tenant': tenant, 'x-user': `u${value}` })
            .expect(200),
        ),
      );
      const expected = writes.map(({ value, tenant }) => [value, tenant, `u${value}`, tenant]);
      expect(new Set(seen.map(String))).toEqual(new Set(expected.map(String)));
      for (const domain of ['acme', 'globex']) {
        const { items } = await host.settings.history({ domain });
        expect(new Set(items.map(({ after, user }) => `${after} ${user?.id}`))).toEqual(
          new Set(writes.flatMap(({ value, tenant }) => (tenant === domain ? `${value} u${value}` : []))),
        );
      }
    },
  );

  it('keeps each writer in one shared commit', async () => {
    const { settings, as, database } = await start();
    await Promise.all(
      [2, 3, 4, 5].map((n) => as({ domain: 'acme', user: { id: `u${n}` } }, () => settings.set(limit, n))),
    );
    const rows = await sql(
      database,
      "SELECT xmin::text, writer ->> 'id' AS id FROM setting_base_revisions ORDER BY revision",
    );
    expect(rows.map(({ id }) => id)).toEqual(['u2', 'u3', 'u4', 'u5']);
    expect(new Set(rows.map(({ xmin }) => xmin)).size).toBeLessThan(4);
  });

  it('serves every call that takes a domain', async () => {
    const { settings, as } = await start();
    await settings.set(limit, 9, { domain: 'globex' });
    await as({ domain: 'acme', partner: 'p', user: { id: 'ada' } }, async () => {
      await settings.set(limit, 5);
      await settings.apply([{ setting: limit, value: 6 }], { comment: 'Why' });
      expect([
        await settings.get(limit),
        (await settings.snapshot()).get(limit),
        await firstValueFrom(settings.watch(limit)),
      ]).toEqual([6, 6, 6]);
      expect((await settings.history()).items[0]).toMatchObject({
        partnerDomainId: 'p',
        user: { id: 'ada' },
        comment: 'Why',
      });
      await settings.revert(1);
      expect(await settings.get(limit)).toBe(5);
      await settings.reset(limit);
      expect(await settings.audit()).toEqual([]);
      const reference = await settings.storeMedia(logo, png(2, 2), { fileName: 'a.png' });
      expect((await settings.openMedia(reference)).width).toBe(2);
      expect(await settings.pruneHistory({ before: new Date(Date.now() + 60_000) })).toBe(4);
    });
    expect((await settings.history({ domain: 'globex' })).items).toHaveLength(1);
  });

  it("gives way to a call's own options, and gives nothing to a call that names a domain", async () => {
    const { settings, as, transactions } = await start();
    await as({ domain: 'acme', partner: 'p', user: { id: 'ada' } }, async () => {
      await settings.set(limit, 2, { partner: 'q', user: { id: 'bob' } });
      const undone = transactions.withTransaction(async () => {
        await settings.set(limit, 3, { domain: 'acme' });
        throw new Error('Undo');
      });
      await expect(undone).rejects.toThrow('Undo');
    });
    expect((await settings.history({ domain: 'acme' })).items).toMatchObject([
      { after: '3', partnerDomainId: null, user: null },
      { after: '2', partnerDomainId: 'q', user: { id: 'bob' } },
    ]);
  });

  it("joins the transactional plugin's transaction", async () => {
    const { settings, as, transactions } = await start();
    await as({ domain: 'acme' }, async () => {
      const undone = transactions.withTransaction(async () => {
        await settings.set(limit, 2);
        throw new Error('Undo');
      });
      await expect(undone).rejects.toThrow('Undo');
      expect(await settings.get(limit)).toBe(1);
      await transactions.withTransaction(async () => {
        await settings.set(limit, 3);
        await expect(settings.set(limit, 101)).rejects.toThrow('100');
      });
      expect([await settings.get(limit), (await settings.snapshot()).revision]).toEqual([3, 1]);
    });
  });

  it('comes before defaultDomain, which fills in where it gives no domain', async () => {
    const { settings, as } = await start({ defaultDomain: 'main' });
    await settings.set(limit, 2);
    await as({ domain: 'acme' }, () => settings.set(limit, 3));
    await as({ user: { id: 'ada' } }, () => settings.set(limit, 4));
    expect((await settings.history()).items).toMatchObject([{ after: '4', user: { id: 'ada' } }, { after: '2' }]);
    expect(await settings.get(limit, { domain: 'acme' })).toBe(3);
  });

  it('refuses a call for which it has no domain, or a promise', async () => {
    await expect((await start()).settings.get(limit)).rejects.toThrow('"current" gave no domain');
    const { settings } = await start({ defaultDomain: 'main', current: (async () => ({ domain: 'acme' })) as any });
    await expect(settings.set(limit, 2)).rejects.toThrow('cannot be async');
    await expect(start({ current: { domain: 'acme' } as any })).rejects.toThrow('"current" must be a function');
  });
});
