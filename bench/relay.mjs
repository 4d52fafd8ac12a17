// Stands between the application and PostgreSQL, on loopback. It counts round trips, and can delay each packet as a network would.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { serveParent } from './support.mjs';

const target = new URL(process.argv[2]);
const delayMs = Number(process.argv[3]);
let roundTrips = 0;

/** A timer may fire up to a millisecond early, so it is set again until the time has passed. */
function delayed(send) {
  const pending = [];
  const flush = () => {
    while (pending[0]?.due <= performance.now()) send(pending.shift().data);
    if (pending.length > 0) setTimeout(flush, pending[0].due - performance.now());
  };
  return (data) => pending.push({ data, due: performance.now() + delayMs }) === 1 && flush();
}

const server = createServer({ noDelay: true }, (client) => {
  const upstream = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
  const toUpstream = delayed((data) => upstream.write(data));
  const toClient = delayed((data) => client.write(data));
  let asked = false;
  client.on('data', (data) => {
    asked = true;
    toUpstream(data);
  });
  upstream.on('data', (data) => {
    if (asked) roundTrips++;
    asked = false;
    toClient(data);
  });
  for (const socket of [client, upstream]) {
    socket.on('error', () => undefined).on('close', () => [client, upstream].forEach((end) => end.destroy()));
  }
}).listen(0, '127.0.0.1');
await once(server, 'listening');

const url = Object.assign(new URL(target), { host: `127.0.0.1:${server.address().port}` }).href;
serveParent({ url }, async () => ({ roundTrips }));
