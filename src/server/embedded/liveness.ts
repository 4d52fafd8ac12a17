import { readFileSync, readlinkSync, statSync } from 'node:fs';
import { predatesBoot } from './holders';

/** Returns an id that tells this container from others on the machine, or `host` where there are no namespaces. */
export function ownNamespaces(): string {
  try {
    return ['pid', 'net'].map((kind) => readlinkSync(`/proc/self/ns/${kind}`).replaceAll(/\D/g, '')).join('-');
  } catch {
    return 'host';
  }
}

/**
 * Whether a server is surely dead, given that it holds no pipe and its port refuses connections. Outside Linux there are no containers, so a server that had
 * been ready is dead. On Linux it is dead if its shared memory is here with no process attached. A reboot is proof anywhere.
 */
export function isProvablyDead(pidFile: string): boolean {
  try {
    if (predatesBoot(statSync(pidFile).mtimeMs)) return true;
    const lines = readFileSync(pidFile, 'utf8').split('\n');
    if (process.platform !== 'linux') return lines[7]?.trim() === 'ready';
    const [key, id] = lines[6]?.trim().split(/ +/) ?? [];
    const segments = readFileSync('/proc/sysvipc/shm', 'utf8')
      .split('\n')
      .map((line) => line.trim().split(/ +/));
    // The columns are key, shmid, perms, size, cpid, lpid and nattch.
    return segments.some(
      (columns) => Number(columns[0]) === (Number(key) | 0) && columns[1] === id && columns[6] === '0',
    );
  } catch {
    return false;
  }
}
