import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { command, serve, temporaryFolder } from '../support/command';
import { sql } from '../support/sql';

const postmasterOf = (cwd: string) => {
  const lines = readFileSync(join(cwd, '.data/postgres/data/postmaster.pid'), 'utf8').split('\n');
  return { pid: Number(lines[0]), port: Number(lines[3]) };
};

it('keeps its data through a stop, a killed server and a killed PostgreSQL, inside a private folder', async () => {
  const place = { cwd: temporaryFolder(0o700) };
  let server = await serve(place);
  const token = /Bearer ([\w.-]+)/.exec(server.output.stdout)![1]!;
  await server.bearer(token).create('batch-picking-limit', '50');
  await expect(server.bearer(token).update('batch-picking-limit', { value: '5000' })).rejects.toThrow(
    'batch-picking-limit must be a number between 1 and 1000',
  );
  expect(await server.stop()).toMatchObject({ status: 0, stderr: '' });
  expect(() => postmasterOf(place.cwd)).toThrow('ENOENT');

  for (const killPostgres of [false, true]) {
    server = await serve(place);
    await server.bearer(token).create(`killed-${killPostgres}`);
    await server.stop('SIGKILL');
    if (killPostgres) process.kill(postmasterOf(place.cwd).pid, 'SIGKILL');
  }

  server = await serve(place);
  expect(await server.bearer(token).stored()).toEqual({
    'batch-picking-limit': '50',
    'killed-false': null,
    'killed-true': null,
  });
});

it('is closed to other local users, and stays up while a command runs beside the server', async () => {
  const place = { cwd: temporaryFolder() };
  const server = await serve(place);
  for (const file of ['jwt-secret', 'postgres-password', 'postgres']) {
    expect(statSync(join(place.cwd, '.data', file)).mode & 0o077, file).toBe(0);
  }
  const { port } = postmasterOf(place.cwd);
  await expect(sql(`postgres://settings:guess@127.0.0.1:${port}/postgres`, 'SELECT 1')).rejects.toThrow(
    'password authentication failed',
  );

  expect(await command(['migrate'], place)).toMatchObject({ status: 0 });
  const client = await server.signIn();
  await client.create('ÄRGER');
  expect((await client.list({ filters: [{ name: 'name', operator: 'i_like', value: 'ärger' }] })).total).toBe(1);
});
