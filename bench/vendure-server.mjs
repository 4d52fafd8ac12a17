import { createRequire } from 'node:module';
import { check, CONNECTIONS, nameOf, range, serveParent, SETTINGS } from './support.mjs';

process.env.VENDURE_DISABLE_TELEMETRY = 'true';
const vendure = createRequire(import.meta.url)('@vendure/core');

const validate = (value) => (Number.isInteger(value) && value >= 1 && value <= 1_000_000 ? undefined : 'Out of range');
const fields = range(SETTINGS).map((n) => ({ name: nameOf(n), scope: vendure.SettingsStoreScopes.channel, validate }));

const app = await vendure.bootstrap({
  apiOptions: { hostname: '127.0.0.1', port: 0, adminApiPath: 'admin-api' },
  authOptions: { tokenMethod: 'bearer', superadminCredentials: { identifier: 'bench', password: 'bench-password' } },
  dbConnectionOptions: { type: 'postgres', url: process.argv[2], synchronize: true },
  paymentOptions: { paymentMethodHandlers: [] },
  settingsStoreFields: { bench: fields },
  logger: new vendure.DefaultLogger({ level: vendure.LogLevel.Error }),
});
const store = app.get(vendure.SettingsStoreService);
const context = await app.get(vendure.RequestContextService).create({ apiType: 'admin' });

process.on('SIGTERM', () => process.exit());
serveParent({ url: `${await app.getUrl()}/admin-api` }, async ({ readForMs }) => {
  const start = performance.now();
  let count = 0;
  const reader = async () => {
    while (performance.now() - start < readForMs) {
      const n = count++ % SETTINGS;
      check((await store.get(context, `bench.${nameOf(n)}`)) === n + 1, "Vendure's get");
    }
  };
  await Promise.all(range(CONNECTIONS).map(reader));
  return { perSecond: (count / (performance.now() - start)) * 1000 };
});
