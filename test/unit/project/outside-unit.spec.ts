import { expect, it } from 'vitest';
import { command } from '../../support/command';
import { createDatabase } from '../../support/database';

it('tells a unit test that asks for a database where it belongs', async () => {
  await expect(createDatabase()).rejects.toThrow('A test in test/unit/ cannot use a database. Move the test');
});

it('tells a unit test that runs the built command line the same', () => {
  expect(() => command(['--help'], { cwd: '.' })).toThrow('cannot use the built command line. Move the test');
});
