import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openEmbeddedDatabase } from '../../src/server/embedded/embedded-database';
import { cleanUp } from './cleanup';
import { temporaryFolder } from './command';
import { refuseInUnitTest } from './outside-unit';

/** A PostgreSQL of the test's own. */
export async function startCluster(folder = temporaryFolder()) {
  refuseInUnitTest('a database');
  const postgres = await openEmbeddedDatabase(folder);
  cleanUp(() => postgres.cluster.stop('immediate'));
  return { ...postgres, folder };
}

/** A real standby that never receives anything, and so lags ever more. The primary is restarted to make it. */
export async function startStandby(primary: Awaited<ReturnType<typeof startCluster>>) {
  const folder = temporaryFolder();
  await primary.cluster.stop();
  execFileSync('cp', ['-Rp', join(primary.folder, 'postgres'), join(primary.folder, 'postgres-password'), folder]);
  await openEmbeddedDatabase(primary.folder);
  writeFileSync(join(folder, 'postgres/data/standby.signal'), '');
  return startCluster(folder);
}
