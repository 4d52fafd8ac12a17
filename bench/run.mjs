// npm run bench [-- PART…]. docs/performance.md has the method.
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { deploys } from './deploys.mjs';
import { linkedGlobalWrites, unlinkedGlobalWrites } from './global-level.mjs';
import { heavyTenant, tenTimes } from './heavy-tenant.mjs';
import { audits, imports } from './in-bulk.mjs';
import { manyDomains, propagation, snapshotReads, writeScaling } from './in-process.mjs';
import { levelReads, levelWrites } from './levels.mjs';
import { cacheMixes, coldDomains, idleInstance } from './many-tenants.mjs';
import { besideVendure, withValidators } from './over-http.mjs';
import { page } from './page.mjs';
import { notModified, overRest } from './rest.mjs';
import { check, project, stopChildren } from './support.mjs';
import { groupCommit, overNetwork, roundTrips } from './write-path.mjs';

const PARTS = {
  besideVendure,
  withValidators,
  overRest,
  notModified,
  groupCommit,
  roundTrips,
  overNetwork,
  snapshotReads,
  propagation,
  writeScaling,
  manyDomains,
  imports,
  audits,
  deploys,
  levelReads,
  levelWrites,
  unlinkedGlobalWrites,
  linkedGlobalWrites,
  page,
  heavyTenant,
  tenTimes,
  coldDomains,
  idleInstance,
  cacheMixes,
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!chosen.every((name) => name in PARTS)) throw new Error(`The parts are ${Object.keys(PARTS).join(', ')}.`);

async function sql(url, text) {
  const client = new pg.Client(url);
  await client.connect();
  return client.query(text).finally(() => client.end());
}

const folder = mkdtempSync(join(tmpdir(), 'settings-bench-'));
chmodSync(folder, 0o755);
const postgres = await project('./dist/server/embedded/embedded-database.js').openEmbeddedDatabase(folder);

let databases = 0;
async function createDatabase() {
  const name = `bench_${databases++}`;
  await sql(postgres.url, `CREATE DATABASE ${name}`);
  return Object.assign(new URL(postgres.url), { pathname: name }).href;
}

/** By SQL, as the filling is not what is measured. */
async function fillDomains(database, domains, rows) {
  await project('./dist/server/bare-session.js').withBareSession(database, ({ tables }, dataSource) =>
    project('./dist/setting/engine/store/migrate.js').migrate(dataSource, tables),
  );
  await sql(
    database,
    `INSERT INTO setting_base_domains (id, revision, stamp)
     SELECT 'domain-' || d, 1, gen_random_uuid() FROM generate_series(0, ${domains - 1}) d;
     INSERT INTO setting_base_values (domain_id, id, partner_id, name, category, value, version, created_at, updated_at)
     SELECT 'domain-' || d, gen_random_uuid(), '', 'limit-' || n, 'bench', d + n + 1, 1, now(), now()
     FROM generate_series(0, ${domains - 1}) d, generate_series(0, ${rows - 1}) n ORDER BY d;
     ANALYZE`,
  );
}

const figure = (value) => value.toLocaleString('en', { maximumSignificantDigits: 3 });

function report(work, ours, unit, beside, theirs, { atLeast, atMost } = {}) {
  const ratio = ours / theirs;
  const met = ratio >= (atLeast ?? 0) && ratio <= (atMost ?? Infinity);
  const target =
    (atLeast ?? atMost) ? `${atLeast ? '≥' : '≤'} ${figure(atLeast ?? atMost)}${met ? '' : ', missed'}` : '';
  console.log(
    `| ${work} | ${figure(ours)}${unit} | ${beside}: ${figure(theirs)}${unit} | ${figure(ratio)} | ${target} |`,
  );
}

try {
  project('@nestjs/common').Logger.overrideLogger(['error']);
  const [{ version, fsync }] = (
    await sql(postgres.url, "SELECT current_setting('server_version') AS version, current_setting('fsync') AS fsync")
  ).rows;
  check(fsync === 'on', 'fsync is off');
  console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}, PostgreSQL ${version}\n`);
  console.log('| Work | Here | Beside | Ratio | Target |\n|-|-|-|-|-|');
  for (const name of chosen) {
    await PARTS[name]({ createDatabase, fillDomains, folder, report });
    await stopChildren();
  }
} finally {
  await stopChildren();
  await postgres.release();
  rmSync(folder, { recursive: true, force: true });
}
