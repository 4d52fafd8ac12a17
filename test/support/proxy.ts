import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { cleanUp } from './cleanup';

export interface Link {
  /** The first megabyte that the client has sent. */
  sent: string;
  /** Holds the server's answers back until the function that it gives is called. */
  delay(): () => void;
  /** Passes nothing more either way, and does not close. */
  silence(): void;
  cut(): void;
}

/** Stands between an application and the test's own PostgreSQL, on loopback. */
export async function startProxy(database: string) {
  let target = new URL(database);
  const links = new Set<Link>();
  const proxy = {
    url: '',
    mode: 'open' as 'open' | 'refusing' | 'silent',
    /** Sees what a client sends, before the server does. */
    onSend: undefined as ((text: string, link: Link) => void) | undefined,
    links: (containing = '') => [...links].filter(({ sent }) => sent.includes(containing)),
    /** New connections go to another server, as when a name is given another address. Open ones stay where they are. */
    leadTo: (url: string) => void (target = new URL(url)),
    become(mode: 'open' | 'refusing' | 'silent') {
      const faulty = proxy.mode === 'open' && mode === 'silent';
      proxy.mode = mode;
      for (const link of links) link[faulty ? 'silence' : 'cut']();
    },
  };

  const server = createServer({ allowHalfOpen: true, noDelay: true }, (client) => {
    if (proxy.mode === 'refusing') return void client.destroy();
    const upstream = connect({ host: target.hostname, port: Number(target.port || 5432), noDelay: true });
    let silent = proxy.mode === 'silent';
    const link: Link = {
      sent: '',
      delay: () => (upstream.pause(), () => void upstream.resume()),
      silence: () => void (silent = true),
      cut() {
        links.delete(link);
        client.destroy();
        upstream.end();
      },
    };
    links.add(link);
    const pass = (from: Socket, to: Socket) => {
      from.on('data', (data) => silent || to.write(data));
      for (const event of ['end', 'error']) from.on(event, () => silent || link.cut());
    };
    client.on('data', (data) => {
      if (link.sent.length < 1_000_000) link.sent += data.toString('latin1');
      proxy.onSend?.(data.toString('latin1'), link);
    });
    pass(client, upstream);
    pass(upstream, client);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  cleanUp(() => {
    server.close();
    proxy.become('refusing');
  });
  proxy.url = Object.assign(new URL(database), { host: `127.0.0.1:${(server.address() as AddressInfo).port}` }).href;
  return proxy;
}
