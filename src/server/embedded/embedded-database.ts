import { randomUUID } from 'node:crypto';
import { chmodSync, existsSync, lstatSync, mkdirSync, readlinkSync, realpathSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../setting/support/log';
import { generatedSecret } from '../generated-secret';
import { probe } from '../probe';
import { type Account, borrowedAccount, canEnter } from './account';
import { copyBinaries, findBinaries } from './binaries';
import { Cluster, SUPERUSER } from './cluster';
import { Holders } from './holders';
import { isProvablyDead } from './liveness';

/** Root runs PostgreSQL under another account. If that account cannot reach the binaries or the data folder, as under root's home, they go here. */
const REACHABLE_FOLDER = '/var/lib/nestjs-setting-base';

const START_WAIT_MS = 60_000;
/** How long to wait for a server in another container, which may be about to end. */
const ELSEWHERE_WAIT_MS = 3000;

interface EmbeddedDatabase {
  url: string;
  /** Where the files are, if they could not stay in the data folder. */
  movedTo: string | undefined;
  cluster: Cluster;
  /** Stops PostgreSQL, unless another process still uses it. */
  release(): Promise<void>;
}

/** Starts the data folder's PostgreSQL, or joins it if it is running. PostgreSQL survives a `kill -9` of the process that started it. */
export async function openEmbeddedDatabase(dataDir: string): Promise<EmbeddedDatabase> {
  const account = borrowedAccount();
  let binaries = findBinaries();
  const password = generatedSecret(dataDir, 'postgres-password');
  const lock = new Holders(join(dataDir, 'postgres-lock'));
  const users = new Holders(join(dataDir, 'postgres-clients'));
  // Release 0.1.0 lists its processes in this folder. It would hang on reading a pipe there, so this release adds no entry to the folder.
  const earlierUsers = new Holders(join(dataDir, 'postgres-users'));

  return lock.alone(async () => {
    if (account && !canEnter(account, join(binaries.root, 'bin'))) binaries = copyBinaries(binaries, reachableFolder());
    const { home, moved } = prepareHome(dataDir, account, users);
    const cluster = new Cluster(home, binaries, account);
    await cluster.createIfMissing(password);
    const url = await ensureRunning(cluster, password);
    const use = users.add();
    return {
      url,
      movedTo: moved ? home : undefined,
      cluster,
      release: () =>
        lock.alone(async () => {
          use.close();
          const last = users.count() + earlierUsers.count() === 0;
          if (last && cluster.state() !== 'stopped' && cluster.isInOwnContainer) await cluster.stop();
        }),
    };
  });
}

function prepareHome(dataDir: string, account: Account | undefined, users: Holders): { home: string; moved: boolean } {
  const link = join(realpathSync(dataDir), 'postgres');
  if (account && !lstatSync(link, { throwIfNoEntry: false }) && !canEnter(account, realpathSync(dataDir))) {
    const elsewhere = join(reachableFolder(), randomUUID());
    mkdirSync(elsewhere, { mode: 0o700 });
    symlinkSync(elsewhere, link);
  }
  if (!lstatSync(link, { throwIfNoEntry: false })?.isSymbolicLink()) return { home: link, moved: false };
  if (!existsSync(link)) {
    // The link leads into the file system of the container that made it.
    if (users.count() > 0) throw inUse();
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

/** Returns the URL once the server answers. A server is started, or a pid file removed, only when the last server is provably dead. */
async function ensureRunning(cluster: Cluster, password: string): Promise<string> {
  const startedAt = Date.now();
  for (let failedStarts = 0; ; await sleep(100)) {
    if (cluster.state() === 'stopped') {
      cluster.forget();
      // Another process may take the port first.
      await cluster.start().catch((error: unknown) => {
        if (++failedStarts === 20) throw error;
      });
    }
    const [state, recorded] = [cluster.state(), cluster.recorded()];
    if (state === 'stopped') continue;

    const url = `postgres://${SUPERUSER}:${encodeURIComponent(password)}@127.0.0.1:${recorded?.port}/postgres`;
    const trouble = recorded?.port ? await probe(url) : new Error('It has recorded no port.');
    if (!trouble) return url;

    const { code } = trouble as { code?: string };
    const refused = ['ECONNREFUSED', 'ENETUNREACH', 'EADDRNOTAVAIL'].includes(code ?? '');
    if (state === 'unknown' && refused && isProvablyDead(cluster.pidFile)) {
      cluster.forget();
    } else if ((state === 'unknown' && refused) || (!cluster.isInOwnContainer && !code?.startsWith('57'))) {
      if (Date.now() - startedAt > ELSEWHERE_WAIT_MS) throw inUse(state === 'unknown' ? cluster.pidFile : undefined);
    } else if (code === '28P01') {
      throw new Error(
        'The embedded PostgreSQL refuses the password in the data folder. Restore the file postgres-password.',
      );
    } else if (Date.now() - startedAt > START_WAIT_MS) {
      throw new Error(`The embedded PostgreSQL does not answer: ${messageOf(trouble)}`);
    }
  }
}

/** @param pidFile - Given only if it is unknown whether the server runs. */
function inUse(pidFile?: string): Error {
  return new Error(
    `The embedded PostgreSQL of this data folder ${pidFile ? 'may be' : 'is'} running in another container, and cannot be ` +
      "reached from here. Run the command in the server's container, or set DATABASE_URL." +
      (pidFile ? ` If you are sure that no server runs, delete ${pidFile}.` : ''),
  );
}
