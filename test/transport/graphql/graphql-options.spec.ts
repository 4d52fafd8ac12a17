import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { Module } from '@nestjs/common';
import { Args, Field, GraphQLSchemaHost, InputType, Mutation, ObjectType, Query, Resolver } from '@nestjs/graphql';
import { Allow } from 'class-validator';
import { expect, it } from 'vitest';
import { SettingModule } from '../../../src';
import { Client, newIdentity } from '../../support/client';
import { createDatabase } from '../../support/database';
import { examples, type Host, identify, startHost } from '../../support/host';

// Abstract, so that it enters only the schemas whose resolvers reach it. See support/setup.ts.
@ObjectType('Setting', { isAbstract: true })
class OwnSetting {
  @Field(() => String) key!: string;
}

@InputType('NewSetting')
class OwnNewSetting {
  @Allow() @Field(() => String) key!: string;
}

@Resolver()
class OwnResolver {
  @Query(() => [OwnSetting])
  settings() {
    return [{ key: 'own' }];
  }

  @Mutation(() => OwnSetting)
  createSetting(@Args('setting', { type: () => OwnNewSetting }) setting: OwnNewSetting) {
    return setting;
  }
}

@Module({ providers: [OwnResolver] })
class OwnModule {}

function operationsOf({ app }: Host) {
  const { schema } = app.get(GraphQLSchemaHost);
  return [schema.getQueryType()!, schema.getMutationType()!].flatMap((type) => Object.keys(type.getFields()));
}

it("leaves things-factory's eleven operations and their types to the host, with thingsFactory: false", async () => {
  const options = { graphql: { thingsFactory: false } };
  const [whole, reduced] = [await startHost(), await startHost({ options })];
  expect(operationsOf(whole).filter((name) => !operationsOf(reduced).includes(name))).toHaveLength(11);
  const types = Object.keys(reduced.app.get(GraphQLSchemaHost).schema.getTypeMap());
  expect(
    types.filter((name) =>
      /^(Setting(List|Patch)?|Partner.*|NewSetting|Filter|Pagination|Sorting|ObjectRef)$/.test(name),
    ),
  ).toEqual([]);

  const client = (await startHost({ options, imports: [OwnModule, ...examples()] })).client();
  expect(await client.ask('{ settings { key } }')).toEqual([{ key: 'own' }]);
  expect(await client.ask('mutation { createSetting(setting: { key: "k" }) { key } }')).toEqual({ key: 'k' });
  await expect(client.set('batch-picking-limit', '5000')).rejects.toThrow('between 1 and 1000');
  await client.set('batch-picking-limit', '50');
  expect((await client.history()).items).toMatchObject([{ after: '50', at: expect.any(Number) }]);
});

it.each([
  ['forRoot', () => SettingModule.forRoot({ identify })],
  ['forRootAsync', () => SettingModule.forRootAsync({ useFactory: () => ({ identify }) })],
])('is found by include: [SettingModule], with %s', async (_, root) => {
  const host = await startHost({
    root: [root()],
    imports: [OwnModule, ...examples()],
    graphql: { include: [SettingModule] },
  });
  await expect(host.client().create('batch-picking-limit', '5000')).rejects.toThrow('between 1 and 1000');
  expect(await host.client().list()).toEqual({ total: 0, items: [] });
  await new Client(host.url, newIdentity(), {}).post('{ settingRevision }').expect(401);
});

it('stays out of a schema that includes other modules only', async () => {
  const host = await startHost({ imports: [OwnModule], graphql: { include: [OwnModule] } });
  expect(operationsOf(host)).toEqual(['settings', 'createSetting']);
});

it('loads no GraphQL package with graphql: false', async () => {
  const env = { ...process.env, DATABASE_URL: await createDatabase() };
  const { stdout } = await promisify(execFile)(process.execPath, ['test/fixtures/host/loaded.cjs'], { env });
  expect(stdout).toContain('typeorm');
  expect(stdout.split('\n').filter((file) => /node_modules.*(graphql|apollo)/.test(file))).toEqual([]);
});
