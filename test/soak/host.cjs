// One instance of the soak. Rules link low with high and near with far, and a validator links min with max.
const { setTimeout: sleep } = require('node:timers/promises');
const { setFlagsFromString } = require('node:v8');
const { runInNewContext } = require('node:vm');
const { ApolloDriver } = require('@nestjs/apollo');
const { Controller, Get, Module } = require('@nestjs/common');
const { GraphQLModule } = require('@nestjs/graphql');
const { TypeOrmModule } = require('@nestjs/typeorm');
const { defineSetting, s, SettingModule } = require('nestjs-setting-base');

if (process.env.WITHOUT_GUARDS) {
  require('../../dist/setting/engine/read/staleness.js').Staleness.prototype.mayAnswer = () => true;
  require('../../dist/setting/engine/store/cancel-statement.js').cancelStatement = async () => undefined;
}

if (process.env.WITHOUT_LOCK) {
  const locking = require('../../dist/setting/engine/store/lock-domain.js');
  locking.lockDomain = async (session, domainId, limits) => {
    await session.query(`INSERT INTO ${session.tables.domains} (id) VALUES ($1) ON CONFLICT DO NOTHING`, [domainId]);
    return locking.readHead(session, domainId, limits);
  };
}

if (process.env.WITHOUT_GATE) {
  require('../../dist/setting/engine/write/global/stored-domains.js').StoredDomains.prototype.written = () =>
    sleep(30, []);
}

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
const leaked = [];
let failuresLeft = 0;

class SoakController {
  usage() {
    collectGarbage();
    const { heapUsed, external, rss } = process.memoryUsage();
    const mebibytes = (bytes) => Math.round(bytes / 2 ** 20 / 0.1) / 10;
    const handles = process.getActiveResourcesInfo().length;
    return { heapMiB: mebibytes(heapUsed + external), residentMiB: mebibytes(rss), handles };
  }

  fail() {
    failuresLeft = 4;
  }
}
Controller('soak')(SoakController);
for (const route of ['usage', 'fail']) {
  Get(route)(SoakController.prototype, route, Object.getOwnPropertyDescriptor(SoakController.prototype, route));
}

const integer = (name, schema, fallback, overrideBy) =>
  defineSetting({ name, schema, default: fallback, global: true, overrideBy });

class AppModule {}
Module({
  controllers: [SoakController],
  imports: [
    TypeOrmModule.forRoot({
      type: 'postgres',
      url: process.env.DATABASE_URL,
      connectTimeoutMS: 5000,
      applicationName: process.env.INSTANCE,
    }),
    GraphQLModule.forRoot({ driver: ApolloDriver, autoSchemaFile: true }),
    SettingModule.forRoot({
      rest: true,
      identify({ headers }) {
        if (process.env.WITH_LEAK) leaked.push(Buffer.alloc(16 * 1024));
        return JSON.parse(headers['x-identity']);
      },
      limits: { statementTimeoutMs: 1500, validatorTimeoutMs: 1500, queuedWrites: 200 },
      // Without its check, a read after a pause then has the whole time of a poll and a load to be stale in.
      cache: { listen: !process.env.WITHOUT_GUARDS },
    }),
    SettingModule.forFeature({
      levels: ['site'],
      settings: [
        defineSetting({ name: 'g', global: true, schema: s.text() }),
        integer('near', s.integer().lte('far'), 0, 'site'),
        integer('far', s.integer(), 9, 'site'),
        integer('size', s.integer(), 0, 'user'),
        integer('low', s.integer().lte('high'), 0),
        integer('high', s.integer(), 9),
        integer('min', s.integer(), 0),
        integer('max', s.integer(), 9),
      ],
      register(registry) {
        registry.registerCrossValidator(['min', 'max'], async (proposed, { manager }) => {
          const [min, max] = [proposed.get('min'), proposed.get('max')];
          if (failuresLeft > 0) {
            if (failuresLeft-- % 2 === 0) throw new Error('The validator has failed.');
            await new Promise(() => undefined);
          }
          // A statement and a wait each take a write out of its commit group. The other writes stay in theirs.
          if ((min + max) % 3 === 0) await manager.query('SELECT 1');
          if ((min + max) % 3 === 1) await sleep(5);
          return { valid: min <= max };
        });
      },
    }),
  ],
})(AppModule);

module.exports = { AppModule };
