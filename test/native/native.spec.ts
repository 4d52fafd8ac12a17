import { DataSource } from 'typeorm';
import { expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { startHost } from '../support/host';
import { download, png, upload } from '../support/media';

// .ci/surroundings installs pg-native, and runs this file and those that are heavy on SQL with it.

const settings = [defineSetting({ name: 'file', schema: s.file() })];

it('runs on pg-native, which TypeORM picks by itself', async () => {
  const runner = (await startHost()).app.get(DataSource).createQueryRunner();
  expect(await runner.connect()).toHaveProperty('native.pq');
  await runner.release();
});

it.each([
  ['an image', png(2, 2)],
  ['every byte', Buffer.from(Array.from({ length: 256 }, (_, n) => n))],
  ['text with backslashes', Buffer.from(String.raw`\x41 \\ \000 창고`)],
])('stores %s as it was uploaded', async (_, bytes) => {
  const client = (await startHost({ settings })).client();
  const { body } = await upload(client, 'file', bytes, 'a.bin').expect(201);
  expect((await download(client, body).expect(200)).body).toEqual(bytes);
});
