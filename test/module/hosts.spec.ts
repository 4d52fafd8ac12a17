import { setTimeout as sleep } from 'node:timers/promises';
import { type CanActivate, type ExecutionContext, Inject, Injectable, Module } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { Args, Field, InputType, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import request from 'supertest';
import { Column, DataSource, Entity, PrimaryColumn } from 'typeorm';
import { describe, expect, it } from 'vitest';
import { SettingModule, SettingValidatorRegistry } from '../../src';
import { WmsModule } from '../../src/wms';
import { newIdentity, refusal } from '../support/client';
import { createDatabase, uniqueName } from '../support/database';
import { examples, type Host, identify, PLATFORMS, startFirstHost, startHost } from '../support/host';
import { sql } from '../support/sql';

const refuse = (error: string) => () => ({ valid: false, error });

async function expectToWork(host: Host) {
  const client = host.client();
  const setting = await client.create('batch-picking-limit', '50');
  await client.override(setting, 'p', '60');
  await client.batch([{ cuFlag: 'M', id: setting.id, value: '70', expectedVersion: 1 }]);
  await expect(client.update('batch-picking-limit', { value: '5000' })).rejects.toThrow('between 1 and 1000');
  expect([await client.value('batch-picking-limit'), await client.value('batch-picking-limit', 'p')]).toEqual([
    '70',
    '60',
  ]);
}

@Entity('settings')
class HostSetting {
  @PrimaryColumn('text') key!: string;
  @Column('int') amount!: number;
}

// Abstract, so that they enter only the schemas whose resolvers reach them. See support/setup.ts.
@ObjectType('User', { isAbstract: true })
class User {
  @Field(() => String) login!: string;
}

@ObjectType('Domain', { isAbstract: true })
class Domain {
  @Field(() => User) owner!: User;
}

@InputType('Filter')
class HostFilter {
  @Allow() @Field(() => String) login!: string;
}

@Resolver()
class DomainResolver {
  @Query(() => Domain)
  domain() {
    return { owner: { login: 'root' } };
  }
}

@Resolver()
class FilteringResolver {
  @Query(() => String)
  login(@Args('filter', { type: () => HostFilter }) filter: HostFilter) {
    return filter.login;
  }
}

describe.each(PLATFORMS)('a host on %s', (platform) => {
  it('may have a strict ValidationPipe, which does not pre-empt our errors', async () => {
    const host = await startFirstHost({ platform, imports: examples() });
    await expectToWork(host);
    const client = host.client();
    expect((await refusal(client.create(''))).violations).toMatchObject([{ code: 'SHAPE' }]);
    await client.create('a', '1', { description: 'kept' });
    expect(await client.update('a', { value: '2' })).toMatchObject({ description: 'kept' });
    const variables = {
      filters: [{ name: 'name', operator: 'in', value: ['a'] }],
      pagination: { page: 1, limit: 1 },
      sortings: [{ name: 'id' }],
    };
    expect((await client.list(variables)).total).toBe(1);
  });

  it('may be bare', async () => {
    await expectToWork(await startFirstHost({ platform, bare: true, imports: examples() }));
  });

  it('keeps its own versioned routes, request-scoped providers, guard and filter', async () => {
    const host = await startFirstHost({ platform });
    await request(host.url).get('/v1/method').expect(200, { method: 'GET' });
    await request(host.url)
      .get('/v1/method')
      .set('x-blocked', '1')
      .expect(403, /caughtByHost/);
    const { body } = await host.client().post('{ settingRevision }').set('x-blocked', '1');
    expect(body.errors).toMatchObject([{ extensions: { code: 'FORBIDDEN' } }]);
  });

  it('may have guards, which run before identify', async () => {
    @Injectable()
    class SignIn implements CanActivate {
      canActivate(execution: ExecutionContext) {
        const { req } = execution.getArgByIndex(2);
        req.user = identify({ request: req, headers: req.headers });
        return req.user.user.id !== 'banned';
      }
    }
    const host = await startFirstHost({
      platform,
      imports: examples(),
      providers: [{ provide: APP_GUARD, useClass: SignIn }],
      options: { identify: ({ request }) => request.user },
    });
    await expectToWork(host);
    expect((await refusal(host.client({ user: { id: 'banned' } }).list())).code).toBe('FORBIDDEN');
  });

  it('may synchronize, beside its own settings table and its User and Domain types', async () => {
    const options = {
      platform,
      imports: examples(),
      providers: [DomainResolver],
      typeorm: { synchronize: true, entities: [HostSetting] },
    };
    const first = await startFirstHost(options);
    const client = first.client();
    await client.create('a', '1');
    await first.app.get(DataSource).manager.insert(HostSetting, { key: 'k', amount: 1 });
    await first.close();

    const second = await startFirstHost({ ...options, database: first.database });
    await expectToWork(second);
    expect(await client.at(second).stored()).toEqual({ a: '1' });
    expect(await sql(first.database, 'SELECT * FROM settings')).toEqual([{ key: 'k', amount: 1 }]);
    expect(await second.client().ask('{ domain { owner { login } } }')).toEqual({ owner: { login: 'root' } });
  });

  it('may have a schema and an entityPrefix', async () => {
    const host = await startFirstHost({
      platform,
      imports: examples(),
      typeorm: { schema: 'My App', entityPrefix: 'x_' },
    });
    await expectToWork(host);
    const tables = await sql(
      host.database,
      "SELECT schemaname, tablename FROM pg_tables WHERE tablename LIKE '%setting_base%'",
    );
    expect(new Set(tables.map((table) => `${table.schemaname}.${table.tablename.slice(0, 2)}`))).toEqual(
      new Set(['My App.x_']),
    );
  });

  it('may have a Filter type of its own, with typePrefix', async () => {
    const host = await startFirstHost({
      platform,
      providers: [FilteringResolver],
      options: { graphql: { typePrefix: 'Setting' } },
    });
    const client = host.client();
    await client.create('a');
    expect(await client.ask('{ login(filter: { login: "x" }) }')).toBe('x');
    const query = 'query ($f: [SettingFilter!]) { settings(filters: $f) { items { createdAt } } }';
    expect(await client.ask(query, { f: [] })).toEqual({ items: [{ createdAt: expect.any(Number) }] });
  });

  it('may name its data source, and configure the module asynchronously', async () => {
    @Module({ providers: [{ provide: 'NAME', useValue: 'other' }], exports: ['NAME'] })
    class ConfigModule {}
    const root = SettingModule.forRootAsync({
      imports: [ConfigModule],
      inject: ['NAME'],
      useFactory: async (dataSource: string) => ({ identify, dataSource }),
    });
    await expectToWork(
      await startFirstHost({
        platform,
        root: [root],
        typeorm: { name: 'other' },
        imports: [WmsModule.register({ dataSource: 'other' })],
      }),
    );
  });
});

describe('features', () => {
  it('speak in order of name, whatever the order of imports or the speed of their factories', async () => {
    const feature = (name: string | undefined, delay: number) =>
      SettingModule.forFeature({
        name,
        async register(registry) {
          await sleep(delay);
          registry.registerValidator('a', refuse(`from ${name}`));
        },
      });
    const host = await startFirstHost({ imports: [feature(undefined, 0), feature('B', 0), feature('A', 30)] });
    await expect(host.client().create('a')).rejects.toThrow('from A');
  });

  it('share nothing between two applications of one process', async () => {
    const strict = await startFirstHost({ register: (registry) => registry.registerValidator('a', refuse('no')) });
    const lenient = await startFirstHost();
    await expect(strict.client().create('a')).rejects.toThrow('no');
    expect(await lenient.client().create('a')).toMatchObject({ name: 'a' });
  });

  it('can inject the registry anywhere, but not add to it after the start', async () => {
    @Injectable()
    class Late {
      constructor(@Inject(SettingValidatorRegistry) readonly registry: SettingValidatorRegistry) {}
    }
    @Module({ providers: [Late] })
    class LateModule {}
    const { app } = await startFirstHost({ imports: [LateModule] });
    expect(() => app.get(Late).registry.registerValidator('a', refuse('no'))).toThrow('SettingModule.forFeature');
  });

  it("get the host's own domain and user objects", async () => {
    const identity = newIdentity();
    const host = await startFirstHost({
      options: { identify: () => identity },
      register: (registry) =>
        registry.registerValidator('a', (_, { domain, user }) => ({
          valid: domain === identity.domain && user === identity.user,
        })),
    });
    expect(await host.client().create('a')).toMatchObject({ name: 'a' });
  });
});

describe('the start', () => {
  it.each([
    [{ options: { identify: undefined } }, 'needs the option "identify"'],
    [{ options: { dataSource: 'missing' } }, 'data source named "missing"'],
    [{ options: { migrations: 'verify' as const } }, 'Run "setting-base migrate"'],
    [{ root: [], register() {} }, 'does not import SettingModule.forRoot'],
  ])('says what is wrong: %#', async (options, message) => {
    await expect(startFirstHost(options)).rejects.toThrow(message);
  });

  it('migrates once when five instances start together', async () => {
    const database = await createDatabase();
    const hosts = await Promise.all([1, 2, 3, 4, 5].map(() => startHost({ database, imports: examples() })));
    expect(
      hosts
        .flatMap(({ statements }) => statements)
        .filter((text) => text.includes('CREATE TABLE "setting_base_values"')),
    ).toHaveLength(1);
    for (const host of hosts) await expectToWork(host);
    await expectToWork(await startHost({ database, imports: examples(), options: { migrations: 'verify' } }));
  });

  it('accepts a newer schema only if that says it may', async () => {
    const { database } = await startFirstHost();
    await sql(database, "INSERT INTO setting_base_migrations (version, name, usable_from) VALUES (98, 'addition', 1)");
    await startHost({ database });
    await sql(database, "INSERT INTO setting_base_migrations (version, name, usable_from) VALUES (99, 'rewrite', 99)");
    await expect(startHost({ database })).rejects.toThrow('newer than this release can use');
  });
});

it('sets itself up as a role that may create tables in one schema, and no extension', async () => {
  const owner = await createDatabase();
  const role = uniqueName();
  await sql(
    owner,
    `CREATE ROLE ${role} LOGIN PASSWORD '${role}'; CREATE SCHEMA app; GRANT USAGE, CREATE ON SCHEMA app TO ${role}`,
  );
  const database = Object.assign(new URL(owner), { username: role, password: role }).href;
  await expect(sql(database, 'CREATE EXTENSION pgcrypto SCHEMA app')).rejects.toThrow('permission denied');

  const host = await startHost({ database, typeorm: { schema: 'app' }, imports: examples() });
  const client = host.client();
  await client.set('batch-picking-limit', '50');
  await client.revert({ toRevision: 0 });
  await host.settings.removeDomain(client.domain);
  await expect.poll(() => host.settings.status().listener).toBe('alive');
  expect([await client.revision(), host.errors()]).toEqual([3, []]);
});

it('writes under a stricter default isolation, beside a subscriber that queries as each transaction starts', async () => {
  const database = await createDatabase();
  await sql(
    database,
    `ALTER DATABASE ${new URL(database).pathname.slice(1)} SET default_transaction_isolation = 'repeatable read'`,
  );
  const host = await startHost({ database, imports: examples() });
  host.app.get(DataSource).subscribers.push({
    afterTransactionStart: ({ queryRunner }) => queryRunner.query("SELECT set_config('app.user', 'ada', true)"),
  });
  await expectToWork(host);
});
