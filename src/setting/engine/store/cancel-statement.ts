import { connect, type NetConnectOpts, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { PoolClient } from 'pg';
import { findMarkedStatements } from './native-statements';

/** The fields of a pg connection that pg leaves out of its types. */
interface Backend {
  host: string;
  port: number;
  processID: number;
  secretKey: number;
  readyForQuery?: boolean;
  connection?: { stream: Socket };
}

const CANCEL_REQUEST_CODE = 80_877_102;
const LONGEST_WAIT_MS = 2000;
const RETRY_MS = 50;

/**
 * Ends the statement that a connection is running, if any. Closing the socket would not: PostgreSQL notices that only when it has
 * something to send. The connection must stay open meanwhile, as a pooler finds the server by it.
 */
export async function cancelStatement(client: PoolClient): Promise<void> {
  const backend = client as unknown as Backend;
  const native = findMarkedStatements(client);
  const running = (): boolean =>
    native ? native.running : backend.readyForQuery === false && backend.connection?.stream.destroyed === false;
  // A request that overtakes its statement has no effect, so it is sent again.
  for (const end = performance.now() + LONGEST_WAIT_MS; running() && performance.now() < end;) {
    const timeoutMs = end - performance.now();
    await (native ? native.cancel(timeoutMs) : requestCancel(backend, timeoutMs));
    if (running()) await sleep(RETRY_MS);
  }
}

/** Sends PostgreSQL's cancel request. The server does not answer it, and hangs up once it has acted. */
function requestCancel(backend: Backend, timeoutMs: number): Promise<void> {
  const request = Buffer.alloc(16);
  for (const [n, field] of [request.length, CANCEL_REQUEST_CODE, backend.processID, backend.secretKey].entries()) {
    request.writeInt32BE(field | 0, 4 * n);
  }
  return new Promise((resolve) => {
    const socket = connect(socketAddress(backend));
    socket.setTimeout(Math.max(1, timeoutMs), () => socket.destroy());
    socket.on('error', () => undefined).on('close', () => resolve());
    socket.resume().write(request);
  });
}

/** Returns the address of the open socket, as the host name may resolve to another server by now. */
function socketAddress({ host, port, connection }: Backend): NetConnectOpts {
  if (host.startsWith('/')) return { path: `${host}/.s.PGSQL.${port}` };
  return { host: connection?.stream.remoteAddress ?? host, port: connection?.stream.remotePort ?? port };
}
