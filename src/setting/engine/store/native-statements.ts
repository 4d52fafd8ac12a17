// Cancels statements under pg-native, which TypeORM uses whenever it is installed. That driver hides the key for a cancel request,
// and its own `cancel` blocks the whole process until the server answers. So each of our statements begins with a comment that
// names its connection, and another connection finds it by that comment and cancels it in SQL. This works behind a pooler too.
import { randomUUID } from 'node:crypto';
import { Client, type Pool, type PoolClient } from 'pg';
import { Deadline } from '../../support/deadline';
import { Semaphore } from '../../support/semaphore';
import { clientConfig, hangUp } from './own-connection';

interface MarkedStatements {
  readonly running: boolean;
  /** Cancels the running statement, and never rejects. */
  cancel(timeoutMs: number): Promise<void>;
}

const marked = new WeakMap<PoolClient, MarkedStatements>();

/** Each pool sends one cancel at a time. Many statements may time out together, and must not all open a connection at once. */
const turns = new WeakMap<Pool, Semaphore>();

/** Marks the statements of a native client, and returns the function that stops the marking. Any other client is left as it is. */
export function markStatements(client: PoolClient, pool: Pool | undefined): () => void {
  if (!('native' in client) || !pool || marked.has(client)) return () => undefined;
  const mark = `/* setting-base ${randomUUID()} */ `;
  const own = Object.getOwnPropertyDescriptor(client, 'query');
  const send = client.query.bind(client) as (...args: unknown[]) => unknown;
  let running = 0;
  const query = (sql: unknown, ...rest: unknown[]): unknown => {
    const result = send(typeof sql === 'string' ? mark + sql : sql, ...rest);
    if (!(result instanceof Promise)) return result;
    running++;
    return result.finally(() => running--);
  };
  Object.assign(client, { query });
  marked.set(client, {
    get running() {
      return running > 0;
    },
    cancel: (timeoutMs) => cancelMarked(pool, mark, timeoutMs),
  });
  return () => {
    marked.delete(client);
    if (own) Object.defineProperty(client, 'query', own);
    else Reflect.deleteProperty(client, 'query');
  };
}

export function findMarkedStatements(client: PoolClient): MarkedStatements | undefined {
  return marked.get(client);
}

async function cancelMarked(pool: Pool, mark: string, timeoutMs: number): Promise<void> {
  const turn = turns.get(pool) ?? new Semaphore(1);
  turns.set(pool, turn);
  const deadline = new Deadline(timeoutMs, () => new Error('The cancel request got no answer.'));
  if (await turn.acquire(deadline).catch(() => false)) {
    const client = new Client(clientConfig(pool, 'setting-base-cancel')).on('error', () => undefined);
    const sql = `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE state = 'active' AND starts_with(query, $1)`;
    await deadline.race(client.connect().then(() => client.query(sql, [mark]))).catch(() => undefined);
    await hangUp(client);
    turn.release();
  }
  deadline.clear();
}
