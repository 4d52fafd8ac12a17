// It needs Linux and root, for `unshare`.
import { existsSync, readdirSync, readFileSync, readlinkSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { command, type Place, serve, temporaryFolder } from '../support/command';

const CONTAINER = ['--net', '--ipc', '--pid'];
const EXPORT = ['export', '--domain', 'demo'];
const IN_USE = {
  status: 2,
  stdout: '',
  stderr: expect.stringMatching(/in the server's container, or set DATABASE_URL/),
};

const dataFile = ({ cwd }: Place, name: string) => join(cwd, '.data/postgres/data', name);
const pidFileOf = (place: Place) => readFileSync(dataFile(place, 'postmaster.pid'), 'utf8');

async function serveWithValue(place: Place) {
  const server = await serve(place);
  const client = server.bearer(/Bearer ([\w.-]+)/.exec(server.output.stdout)![1]!);
  await client.set('a', 'kept');
  return { ...server, client };
}

/** As release 0.1.0 leaves them: its server holds no pipe, and has no cluster name. */
function disguiseAsEarlierRelease(place: Place) {
  const options = dataFile(place, 'postmaster.opts');
  writeFileSync(options, readFileSync(options, 'utf8').replace(/ "-c" "cluster_name=.*"/, ''));
}

it('starts nothing and removes nothing beside a server in another container', async () => {
  const place = { cwd: temporaryFolder() };
  const server = await serveWithValue(place);
  const before = pidFileOf(place);
  for (const args of [EXPORT, ['serve']])
    expect(await command(args, { ...place, unshare: CONTAINER })).toMatchObject(IN_USE);
  expect(pidFileOf(place)).toBe(before);

  await server.client.set('b', 'later');
  expect(await server.stop()).toMatchObject({ status: 0 });
  expect((await command(EXPORT, { ...place, unshare: CONTAINER })).stdout).toMatch(/kept.*later/s);
});

it("does not call the files lost when they are in the server's own file system", async () => {
  const place = { cwd: temporaryFolder(0o700) };
  await serveWithValue(place);
  const link = join(place.cwd, '.data/postgres');
  const target = readlinkSync(link);
  renameSync(target, `${target}-unseen`);
  const outcome = await command(EXPORT, { ...place, unshare: CONTAINER });
  renameSync(`${target}-unseen`, target);
  expect(outcome).toMatchObject(IN_USE);
});

it('shares a server that it can reach, and leaves it running', async () => {
  const place = { cwd: temporaryFolder() };
  const server = await serveWithValue(place);
  const beside = { ...place, unshare: ['--ipc', '--pid'] };
  expect(await command(EXPORT, beside)).toMatchObject({ status: 0, stdout: expect.stringContaining('kept') });
  await server.client.set('b', 'later');

  // It is the last user now, and the server's process id means nothing to it.
  await server.stop('SIGKILL');
  expect(await command(EXPORT, beside)).toMatchObject({ status: 0, stdout: expect.stringContaining('later') });
  expect(await command(EXPORT, place)).toMatchObject({ status: 0 });
  expect(existsSync(dataFile(place, 'postmaster.pid'))).toBe(false);
});

it('starts in a container that replaces a killed one, and leaves no entry of the dead', async () => {
  const place = { cwd: temporaryFolder() };
  const killed = await serveWithValue({ ...place, unshare: ['--ipc', '--pid'] });
  await killed.stop('SIGKILL');
  expect(await command(EXPORT, { ...place, unshare: CONTAINER })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('kept'),
  });
  const folders = ['postgres-lock', 'postgres-clients', 'postgres/running'];
  expect(folders.flatMap((folder) => readdirSync(join(place.cwd, '.data', folder)))).toEqual([]);
});

it('lets one of several containers that start together have the database', async () => {
  const place = { cwd: temporaryFolder(), unshare: CONTAINER };
  const started = await Promise.allSettled([1, 2, 3].map(() => serve(place)));
  expect(
    started.map((outcome: any): string => /another container/.exec(outcome.reason)?.[0] ?? outcome.status).sort(),
  ).toEqual(['another container', 'another container', 'fulfilled']);
});

it('takes a server of release 0.1.0 for dead only with proof', async () => {
  const place = { cwd: temporaryFolder() };
  const server = await serveWithValue(place);
  await server.stop('SIGKILL');
  process.kill(Number.parseInt(pidFileOf(place)), 'SIGKILL');
  disguiseAsEarlierRelease(place);

  expect(await command(EXPORT, { ...place, unshare: CONTAINER })).toMatchObject(IN_USE);
  // Its shared memory is to be seen from here.
  const again = await serveWithValue(place);
  await again.stop();

  await (await serve({ ...place, unshare: CONTAINER })).stop('SIGKILL');
  disguiseAsEarlierRelease(place);
  utimesSync(dataFile(place, 'postmaster.pid'), 0, 0); // As after a reboot.
  expect(await command(EXPORT, place)).toMatchObject({ status: 0, stdout: expect.stringContaining('kept') });
});
