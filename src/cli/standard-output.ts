import { once } from 'node:events';

const { stdout, stderr } = process;
const write = stdout.write.bind(stdout);

/** Sends whatever the host's code prints to standard error, so that standard output holds only the command's result. */
export function reserveStandardOutput(): void {
  stdout.write = stderr.write.bind(stderr);
}

/** Waits for a slow reader, so that a long report is not held in memory. */
export async function writeResult(text: string | Buffer): Promise<void> {
  if (!write(text)) await once(stdout, 'drain');
}

/** Calls back when both streams have been written to their end. */
export function whenFlushed(done: () => void): void {
  write('', () => stderr.write('', done));
}
