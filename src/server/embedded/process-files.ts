import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { uptime } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createWhole } from '../generated-secret';

const LOCK_WAIT_MS = 120_000;

/** Runs the work while no other process does. A lock whose holder has died is taken over. */
export async function withFileLock<T>(file: string, work: () => Promise<T>): Promise<T> {
  const giveUpAt = Date.now() + LOCK_WAIT_MS;
  while (!createWhole(file, String(process.pid))) {
    if (Date.now() > giveUpAt) throw new Error(`Another process holds ${file}. If none is running, delete that file.`);
    if (isAbandoned(file)) rmSync(file, { force: true });
    else await sleep(50);
  }
  try {
    return await work();
  } finally {
    rmSync(file, { force: true });
  }
}

/** The processes that use the database. The last one to leave stops it. */
export class Users {
  constructor(private readonly folder: string) {}

  join(): void {
    mkdirSync(this.folder, { recursive: true });
    writeFileSync(join(this.folder, String(process.pid)), String(process.pid));
  }

  /** True when nobody is left. */
  leave(): boolean {
    for (const name of readdirSync(this.folder)) {
      const file = join(this.folder, name);
      if (name === String(process.pid) || isAbandoned(file)) rmSync(file, { force: true });
    }
    return readdirSync(this.folder).length === 0;
  }
}

/** Whether the process named in the file is gone. An id from before the last boot, or our own, has been reused. */
function isAbandoned(file: string): boolean {
  try {
    const pid = Number(readFileSync(file, 'utf8'));
    if (pid === process.pid || statSync(file).mtimeMs < Date.now() - uptime() * 1000) return true;
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ESRCH';
  }
}
