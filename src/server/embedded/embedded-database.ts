import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, lstatSync, mkdirSync, readlinkSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../setting/core/log';
import { generatedSecret } from '../generated-secret';
import { probe } from '../probe';
import { type Account, borrowedAccount, canEnter } from './account';
import { copyBinaries, findBinaries } from './binaries';
import { Cluster, SUPERUSER } from './cluster';
import { Users, withFileLock } from './process-files';

/** Where root keeps what the borrowed account could not reach under a private folder such as root's home. */
const REACHABLE_FOLDER = '/var/lib/nestjs-setting-base';

const START_WAIT_MS = 60_000;

export interface EmbeddedDatabase {
  url: string;
  /** Where the files are, if they could not stay in the data folder. */
  movedTo: string | undefined;
  cluster: Cluster;
  /** Stops PostgreSQL, unless another process still uses it. */
  release(): Promise<void>;
}

/** Starts the data folder's PostgreSQL, or joins it if it is running, as it still is after `kill -9` of its starter. */
export async function openEmbeddedDatabase(dataDir: string): Promise<EmbeddedDatabase> {
  const account = borrowedAccount();
  let binaries = findBinaries();
  const password = generatedSecret(dataDir, 'postgres-password');
  const lock = join(dataDir, 'postgres.lock');
  const users = new Users(join(dataDir, 'postgres-users'));

  return withFileLock(lock, async () => {
    if (account && !canEnter(account, join(binaries.root, 'bin'))) binaries = copyBinaries(binaries, reachableFolder());
    const { home, moved } = homeOf(dataDir, account);
    const cluster = new Cluster(home, binaries, account);
    await cluster.createIfMissing(password);
    const url = await ensureRunning(cluster, password);
    users.join();
    return {
      url,
      movedTo: moved ? home : undefined,
      cluster,
      release: () =>
        withFileLock(lock, async () => {
          if (users.leave() && cluster.recorded()) await cluster.stop();
        }),
    };
  });
}

function homeOf(dataDir: string, account: Account | undefined): { home: string; moved: boolean } {
  const link = join(realpathSync(dataDir), 'postgres');
  if (account && !lstatSync(link, { throwIfNoEntry: false }) && !canEnter(account, realpathSync(dataDir))) {
    const elsewhere = join(reachableFolder(), randomUUID());
    mkdirSync(elsewhere, { mode: 0o700 });
    symlinkSync(elsewhere, link);
  }
  if (!lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) return { home: link, moved: false };
  if (!existsSync(link)) {
    throw new Error(
      `${link} points to ${readlinkSync(link)}, which is gone. Restore that folder, or delete the link to start empty.`,
    );
  }
  return { home: realpathSync(link), moved: true };
}

function reachableFolder(): string {
  mkdirSync(REACHABLE_FOLDER, { recursive: true });
  chmodSync(REACHABLE_FOLDER, 0o755);
  return REACHABLE_FOLDER;
}

async function ensureRunning(cluster: Cluster, password: string): Promise<string> {
  const giveUpAt = Date.now() + START_WAIT_MS;
  for (let failedStarts = 0; ; await sleep(100)) {
    const recorded = cluster.recorded();
    let trouble: unknown;
    if (recorded?.port) {
      const url = `postgres://${SUPERUSER}:${encodeURIComponent(password)}@127.0.0.1:${recorded.port}/postgres`;
      trouble = await probe(url);
      if (!trouble) return url;
    }
    const code = (trouble as { code?: string } | undefined)?.code;
    if (code === '28P01')
      throw new Error(
        'The embedded PostgreSQL refuses the password in the data folder. Restore the file postgres-password.',
      );
    if (code === 'ECONNREFUSED' && recorded?.ready) cluster.forget();

    if (!trouble || code === 'ECONNREFUSED') {
      // The backends of a killed server take a moment to notice, and block a new one until they have.
      await cluster.start().catch((error: unknown) => {
        if (++failedStarts === 20) throw error;
      });
    } else if (Date.now() > giveUpAt) {
      throw new Error(`The embedded PostgreSQL does not answer: ${messageOf(trouble)}`);
    }
  }
}
