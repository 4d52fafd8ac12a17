import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  closeSync,
  constants,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { uptime } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../setting/support/log';

const LOCK_WAIT_MS = 120_000;

export interface Holding {
  /** A child process that inherits this descriptor is a holder too, for as long as it or any of its own children lives. */
  fd: number;
  /** Lets go in this process. The entry stays for as long as a child process holds it. */
  close(): void;
}

/**
 * The living processes that hold something, as entries in a folder.
 *
 * A process id or a port means nothing in another container that shares the folder. So each entry is a named pipe which its holder
 * keeps open: the kernel tells in any namespace whether the pipe is open, and closes it however the holder dies. Windows has neither
 * such pipes nor such containers, and there an entry is a file with a process id.
 */
export class Holders {
  constructor(private readonly folder: string) {}

  add(): Holding {
    mkdirSync(this.folder, { recursive: true });
    const name = randomBytes(8).toString('hex');
    // The entry is opened under a hidden name first, so that nobody finds it without its holder.
    const [draft, entry] = [join(this.folder, `.${name}`), join(this.folder, name)];
    makeEntry(draft);
    const fd = openSync(draft, constants.O_RDONLY | (constants.O_NONBLOCK ?? 0));
    renameSync(draft, entry);
    let open = true;
    const close = (): void => {
      if (!open) return;
      open = false;
      closeSync(fd);
      if (process.platform === 'win32' || !isHeld(entry)) rmSync(entry, { force: true });
    };
    return { fd, close };
  }

  /** Counts the living holders, and removes the entries of dead ones. No name is used twice, so a living holder's entry is never removed. */
  count(): number {
    const names = existsSync(this.folder) ? readdirSync(this.folder).filter((name) => !name.startsWith('.')) : [];
    const dead = names.map((name) => join(this.folder, name)).filter((entry) => !isHeld(entry));
    for (const entry of dead) rmSync(entry, { force: true });
    return names.length - dead.length;
  }

  /** Runs the work as the only holder. If two processes come at once, at least one of them sees the other and steps back. */
  async alone<T>(work: () => Promise<T>): Promise<T> {
    for (const giveUpAt = Date.now() + LOCK_WAIT_MS; Date.now() < giveUpAt; await sleep(20 + 60 * Math.random())) {
      if (this.count() > 0) continue;
      const holding = this.add();
      try {
        if (this.count() === 1) return await work();
      } finally {
        holding.close();
      }
    }
    throw new Error(`Another process has held ${this.folder} for two minutes. It is alive, and may be paused.`);
  }
}

function makeEntry(path: string): void {
  if (process.platform === 'win32') return writeFileSync(path, String(process.pid));
  try {
    execFileSync('mkfifo', ['-m', '600', path], { stdio: 'pipe' });
  } catch (cause) {
    throw new Error(
      `No named pipe could be made in the data folder, to keep a second server off its files (${messageOf(cause)}). ` +
        'It needs the program mkfifo, and SETTINGS_DATA_DIR on a local disk. Or set DATABASE_URL.',
      { cause },
    );
  }
}

/** Whether the entry's holder is alive. When in doubt, the answer is yes. */
function isHeld(entry: string): boolean {
  try {
    const stats = statSync(entry);
    if (stats.isFIFO()) closeSync(openSync(entry, constants.O_WRONLY | constants.O_NONBLOCK));
    // Release 0.1.0 names an entry by its process id. A new container reuses ids, so an entry with this process's own id is a dead holder's.
    else if (predatesBoot(stats.mtimeMs) || basename(entry) === String(process.pid)) return false;
    else process.kill(Number(readFileSync(entry, 'utf8')), 0);
    return true;
  } catch (error) {
    // These codes mean that the pipe has no reader, that the process is gone, or that the entry is gone.
    return !['ENXIO', 'ESRCH', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '');
  }
}

export function predatesBoot(timeMs: number): boolean {
  return timeMs < Date.now() - uptime() * 1000;
}
