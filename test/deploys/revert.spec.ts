// A revert across a rename, a retirement or a pruned history.
import { describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { deployment } from '../support/builds';
import { user } from '../support/levels';

const acme = { domain: 'acme' };
const number = (name: string, more: object = {}) => defineSetting({ name, schema: s.integer(), ...more });
const other = number('other');

describe.each([false, true])('a revert of the whole domain across a retirement (keep: %s)', (keep) => {
  it.each([
    ['no protection', {}, undefined, {}],
    ['a read privilege', { privileges: { read: 'see' } }, undefined, {}],
    ['a secret', { secret: true }, undefined, {}],
    ["a user's override", { overrideBy: 'user' }, user('ada'), {}],
    ["only a partner's override", {}, { kind: 'partner', id: 'globex' }, {}],
    ['a host that rejects undeclared names', {}, undefined, { undeclared: 'reject' as const }],
  ])('passes over a name with %s', async (_, definition, level, options) => {
    const { start } = await deployment();
    const old = await start([number('gone', definition), other]);
    for (const value of ['1', '2']) {
      await old.settings.apply(
        [
          { name: 'gone', value, level },
          { name: 'other', value },
        ],
        acme,
      );
    }
    const host = await start([other], { graphql: true, cache: { pollIntervalMs: 100 }, ...options });
    await host.settings.retire('gone', { keep });
    const client = host.client({ domain: { id: 'acme' } });
    expect((await client.revert({ toRevision: 1 })).changes).toMatchObject([{ name: 'other', after: '1' }]);
    expect((await client.revert({ toRevision: 0 })).changes).toMatchObject([{ name: 'other', after: null }]);
  });
});

it('reverts a retired name that is asked for, and what it has held as free text since', async () => {
  const { start } = await deployment();
  await (await start([number('gone')])).settings.set('gone', '1', acme);
  const { settings } = await start([]);
  await settings.retire('gone');
  const { revision } = await settings.set('gone', 'free', acme);
  await settings.set('gone', 'text', acme);
  await settings.revert(revision, acme);
  expect(await settings.get('gone', acme)).toBe('free');
  await settings.revert(1, { ...acme, names: ['gone'] });
  expect(await settings.get('gone', acme)).toBe('1');
});

describe('with a renamed setting', () => {
  const limit = number('limit', { from: 'max' });
  async function carried() {
    const { start } = await deployment();
    const old = await start([number('max')]);
    for (const value of ['70', '80']) await old.settings.set('max', value, acme);
    return (await start([limit])).settings;
  }

  it.each([
    ['', false, false],
    [', and then a second reset', true, false],
    [', and then the retirement of the old name', true, true],
  ])('goes back to a reset that has been pruned%s', async (_, resetAgain, retire) => {
    const settings = await carried();
    const { revision } = await settings.reset(limit, acme);
    await settings.set(limit, 30, acme);
    await settings.pruneHistory({ keep: 1 });
    if (resetAgain) await settings.reset(limit, acme);
    if (retire) await settings.retire('max');
    await settings.revert(revision, acme);
    expect(await settings.get(limit, acme)).toBeUndefined();
  });

  it('goes back to before the carry-over, though the history before that has been pruned', async () => {
    const settings = await carried();
    await settings.pruneHistory({ keep: 2 });
    await settings.retire('max');
    await settings.revert(1, acme);
    expect(await settings.get(limit, acme)).toBe(70);
  });

  it('does not give the new name what the old one has held as free text', async () => {
    const settings = await carried();
    const initech = { domain: 'initech' };
    await settings.retire('max');
    const { revision } = await settings.set('max', '5', initech);
    await settings.set(limit, 30, initech);
    await settings.revert(revision, initech);
    expect(await settings.get(limit, initech)).toBeUndefined();
  });
});
