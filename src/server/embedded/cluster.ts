import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Account } from './account';
import type { Binaries } from './binaries';
import { Holders } from './holders';
import { ownNamespaces } from './liveness';

export const SUPERUSER = 'settings';

/** One PostgreSQL data directory, driven through `initdb` and `pg_ctl`. */
export class Cluster {
  private readonly data: string;
  readonly pidFile: string;
  /** The server and all of its backends. */
  private readonly processes: Holders;

  constructor(
    /** The folder that holds the data directory and the log. */
    private readonly home: string,
    private readonly binaries: Binaries,
    private readonly account: Account | undefined,
  ) {
    this.data = join(home, 'data');
    this.pidFile = join(this.data, 'postmaster.pid');
    this.processes = new Holders(join(home, 'running'));
  }

  /** Builds the data directory aside and then moves it, so that a first start that is killed leaves no half-made database. */
  async createIfMissing(password: string): Promise<void> {
    if (existsSync(this.data)) return;
    mkdirSync(this.home, { recursive: true, mode: 0o700 });
    const draft = join(this.home, `draft-${process.pid}`);
    const passwordFile = join(this.home, 'password');
    rmSync(draft, { recursive: true, force: true });
    writeFileSync(passwordFile, password, { mode: 0o600 });
    if (this.account) for (const path of [this.home, passwordFile]) chownSync(path, this.account.uid, this.account.gid);
    try {
      // The C locale exists everywhere, and the built-in provider lets i_like fold the case of every script.
      const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
      const login = ['-U', SUPERUSER, '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
      await this.run('initdb', ['-D', draft, ...login, ...locale]);
    } finally {
      rmSync(passwordFile);
    }
    // The server listens on loopback, with a password. It has no Unix socket, as a long path would overflow the socket's name.
    writeFileSync(
      join(draft, 'postgresql.auto.conf'),
      "listen_addresses = '127.0.0.1'\nunix_socket_directories = ''\n",
    );
    renameSync(draft, this.data);
  }

  /** What the server last recorded about itself. It may have died since. */
  recorded(): { port: number; ready: boolean } | undefined {
    try {
      const lines = readFileSync(this.pidFile, 'utf8').split('\n');
      return { port: Number(lines[3]), ready: lines[7]?.trim() === 'ready' };
    } catch {
      return undefined;
    }
  }

  /** A server shows that it runs by holding a pipe (see `Holders`). A server on Windows, or one that release 0.1.0 started, holds none and is `unknown`. */
  state(): 'running' | 'stopped' | 'unknown' {
    if (process.platform !== 'win32' && this.processes.count() > 0) return 'running';
    if (!existsSync(this.pidFile)) return 'stopped';
    const options = this.lastOptions();
    const heldPipe = process.platform !== 'win32' && (options === '' || this.namespaces() !== undefined);
    return heldPipe ? 'stopped' : 'unknown';
  }

  /** Whether the server's process id means the same process here, so that the server can be stopped from here. */
  get isInOwnContainer(): boolean {
    return [undefined, ownNamespaces()].includes(this.namespaces());
  }

  /** Removes the pid file of a server that is known to be dead. Its process id may have been reused, which would block the next start. */
  forget(): void {
    rmSync(this.pidFile, { force: true });
  }

  /** Starts the server on its last port if that is free, so that the processes which still use that port find it again. */
  async start(): Promise<void> {
    const log = join(this.home, 'postgres.log');
    const lastPort = Number(/"-p" "(\d+)"/.exec(this.lastOptions())?.[1] ?? 0);
    const port = await freePort(lastPort).catch(() => freePort(0));
    const options = `-p ${port} -c cluster_name=settings-${ownNamespaces()}`;
    const holding = this.processes.add();
    try {
      await this.run('pg_ctl', ['start', '--wait', '-D', this.data, '-l', log, '-o', options], holding.fd);
    } catch (cause) {
      const logged = existsSync(log) ? readFileSync(log, 'utf8') : '';
      const reason = logged.match(/FATAL: .*/g)?.at(-1) ?? String(cause);
      throw new Error(`The embedded PostgreSQL did not start (${reason}). Its log is ${log}.`, { cause });
    } finally {
      holding.close();
    }
  }

  async stop(mode: 'fast' | 'immediate' = 'fast'): Promise<void> {
    await this.run('pg_ctl', ['stop', '--wait', '-D', this.data, '-m', mode]);
    // `count` removes the pipe once the last backend has gone. A pipe must not stay behind, as not every tool can copy one.
    for (let tries = 0; tries < 50 && this.processes.count() > 0; tries++) await sleep(10);
  }

  /** Returns the command line of the last start, which PostgreSQL records. */
  private lastOptions(): string {
    const file = join(this.data, 'postmaster.opts');
    return existsSync(file) ? readFileSync(file, 'utf8') : '';
  }

  private namespaces(): string | undefined {
    return /"cluster_name=settings-(.+?)"/.exec(this.lastOptions())?.[1];
  }

  private async run(program: string, args: string[], inheritedFd?: number): Promise<void> {
    // The caller's PG* variables and locale are meant for other databases.
    const inherited = Object.entries(process.env).filter(([name]) => !/^(PG|LC_|LANG)/.test(name));
    const child = spawn(join(this.binaries.root, 'bin', program), args, {
      ...this.account,
      cwd: this.home,
      env: { ...Object.fromEntries(inherited), LC_ALL: 'C' },
      stdio: ['ignore', 'ignore', 'pipe', process.platform === 'win32' ? undefined : inheritedFd],
      windowsHide: true,
    });
    const complaint = text(child.stderr as Readable);
    const [status] = (await once(child, 'exit')) as [number | null];
    if (status !== 0) throw new Error(`${program} failed: ${(await complaint).trim().split('\n')[0]}`);
    // On Windows the server inherits the pipe, which would keep this process alive.
    complaint.catch(() => undefined);
    child.stderr?.destroy();
  }
}

async function freePort(wanted: number): Promise<number> {
  const server = createServer().listen(wanted, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}
