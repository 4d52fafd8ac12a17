import { expect, it } from 'vitest';
import { defineSetting, s, type SettingValidationContext } from '../../../src';
import { startHost } from '../../support/host';
import { applyAll, usersOf } from '../../support/large';

const cap = defineSetting({ name: 'cap', global: true, overrideBy: false, schema: s.integer(), default: 100 });
const rows = defineSetting({ name: 'rows', overrideBy: 'user', schema: s.integer().lte('cap'), default: 1 });
const USERS = 5000;
const acme = { domain: 'acme' };
const ofUser = (id: string) => ({ ...acme, level: { kind: 'user', id } });

/** A global write of the cap, in the middle of which another instance writes to a large domain. */
async function lowerCap(
  meanwhile: (settings: any) => Promise<unknown>,
  judge?: (settings: any, context: SettingValidationContext) => any,
) {
  const other = await startHost({ settings: [cap, rows], options: { graphql: false } });
  await applyAll(other.settings, 'acme', usersOf('rows', USERS));
  const checked: (string | undefined)[] = [];
  const { settings } = await startHost({
    database: other.database,
    settings: [cap, rows],
    options: { graphql: false },
    register: (registry) =>
      registry.registerCrossValidator(['cap', 'rows'], async (_, context) => {
        if (context.level?.kind === 'user' && checked.push(context.level.id) === 1) await meanwhile(other.settings);
        return (await judge?.(settings, context)) ?? { valid: true };
      }),
  });
  const outcome = await settings.set(cap, 10, { level: { kind: 'global' } }).catch((error) => error);
  return { outcome, again: checked.slice(USERS) };
}

it('does not check a large domain again for a write of an unrelated setting', async () => {
  const { outcome, again } = await lowerCap((settings) => settings.set('unrelated', '1', acme));
  expect([outcome.applied, again]).toEqual([true, []]);
});

it.each([
  [5, true],
  [50, undefined],
])('checks again only the level that was set to %d', async (value, applied) => {
  const { outcome, again } = await lowerCap((settings) => settings.set(rows, value, ofUser('late')));
  expect([outcome.applied, again]).toEqual([applied, ['late']]);
});

it("checks every level again after a change of the domain's own value", async () => {
  const { outcome } = await lowerCap((settings) => settings.set(rows, 50, acme));
  expect(outcome.message).toContain('This would break domain acme');
});

it('keeps the warnings of the levels that it does not check again', async () => {
  const { outcome } = await lowerCap(
    (settings) => settings.set(rows, 5, ofUser('late')),
    (_, { level }) =>
      ['u7', 'late'].includes(level!.id!) ? { valid: false, severity: 'WARNING', error: 'Look' } : undefined,
  );
  expect(outcome.violations.map(({ level }: any) => level.id)).toEqual(['u7', 'late']);
});

it('gives a validator that reads another level through the service its real value', async () => {
  const { outcome } = await lowerCap(
    async (settings) => (await settings.set(rows, 5, ofUser('late')), undefined),
    async (settings, { level }) =>
      level!.id === 'late'
        ? { valid: (await settings.snapshot({ ...acme, for: { user: 'u7' } })).version(rows) === 1, error: 'Blind' }
        : undefined,
  );
  expect(outcome.applied).toBe(true);
});
