// The rule is "min is at most max", and the new build renames max to limit.
import { resolve } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, type SettingService, type SettingValidatorRegistry } from '../../src';
import { deployment } from '../support/builds';
import { refusal } from '../support/client';
import { command, temporaryFolder } from '../support/command';
import type { Host } from '../support/host';
import { globally } from '../support/levels';

const number = (name: string, more: object = {}) => defineSetting({ name, global: true, schema: s.integer(), ...more });
const minBelow = (other: string) => number('min', { schema: s.integer().lte(other), default: 1 });
const OLD = [minBelow('max'), number('max', { default: 100 })];
const NEW = [minBelow('limit'), number('limit', { from: 'max', default: 100 })];
/** The old build cannot tell what this one's values mean. `builds.cjs` has the same definitions, for the commands. */
const CONVERTING = [minBelow('limit'), number('limit', { from: { name: 'max', convert: Number }, default: 100 })];

const acme = { domain: 'acme' };
const globex = { domain: 'acme', partner: 'globex' };
const save = ({ settings }: { settings: SettingService }, values: Record<string, number>, scope: object = acme) =>
  settings.apply(
    Object.entries(values).map(([name, value]) => ({ name, value: String(value) })),
    scope,
  );
const inForce = ({ settings }: Host, scope: object = acme) =>
  Promise.all(['min', 'limit'].map((name) => settings.get(name, scope)));
const warnings = ({ logs }: Host) =>
  logs.flatMap(({ level, text }) => (level === 'warn' && text.endsWith('SettingModule') ? text : [])).join('\n');
const run = (database: string, line: string) =>
  command([...line.split(' '), '--module', resolve('test/fixtures/host/builds.cjs')], {
    cwd: temporaryFolder(),
    env: { DATABASE_URL: database, HOST_DATABASE: database, BUILD: 'limits' },
  });

it('does not carry a global value over a domain that has reset its own, and still starts', async () => {
  const { database, start } = await deployment();
  const old = await start(OLD);
  await save(old, { max: 80, min: 50 });
  await (await start(NEW)).settings.reset('limit', acme);
  await save(old, { max: 10 }, globally);

  const next = await start(NEW);
  expect(await inForce(next)).toEqual([50, 100]);
  expect(warnings(next)).toMatch(/not carried over yet.*\nThe global level, as it reaches domain acme, min: /);
  expect(await run(database, 'migrate')).toMatchObject({ status: 1, stderr: expect.stringContaining('domain acme') });
  await expect(next.settings.retire('max')).rejects.toThrow('not been carried over');

  await save(next, { limit: 80 });
  expect(await inForce(await start(NEW), { domain: 'initech' })).toEqual([1, 10]);
});

it('keeps the present value of the new name over a change that has to wait, as its warning advises', async () => {
  const { start } = await deployment();
  const old = await start(OLD);
  await save(old, { max: 80, min: 5 });
  const next = await start(NEW);
  await save(old, { max: 10 });
  await save(next, { min: 50 });
  expect(warnings(await start(NEW))).toContain('change it and change it back');

  for (const limit of [81, 80]) await save(next, { limit });
  await (await start(NEW)).settings.retire('max');
  expect(await inForce(next)).toEqual([50, 80]);
});

describe('edits in the old build that are only valid together', () => {
  async function edited() {
    const { database, start } = await deployment();
    const old = await start(OLD);
    await save(old, { max: 60 }, globally);
    await save(old, { max: 30 });
    await save(old, { max: 20 }, globex);
    await start(NEW);
    await save(old, { max: 90 });
    await old.settings.reset('max', globex);
    await save(old, { min: 70 }, globex);
    await save(old, { max: 10 }, globally);
    // This domain is valid only with the global level's new value.
    await save(old, { max: 200 }, { domain: 'initech' });
    await save(old, { max: 300 }, globally);
    await old.settings.reset('max', { domain: 'initech' });
    await save(old, { min: 250 }, { domain: 'initech' });
    return { database, start, old };
  }

  it('are carried over at a start', async () => {
    const { start, old } = await edited();
    await save(old, { max: 400 }, { domain: 'initech' });
    await save(old, { max: 10 }, globally);
    const next = await start(NEW);
    expect([await inForce(next, globex), await inForce(next, globally), warnings(next)]).toEqual([
      [70, 90],
      [1, 10],
      '',
    ]);
  });

  it('pass a dry run, which validates each domain with the global values that it would get', async () => {
    const { database, old } = await edited();
    await save(old, { max: 260 }, { domain: 'initech', partner: 'globex' });
    await save(old, { max: 5 }, { domain: 'hooli' });
    await old.settings.apply([{ name: 'max', value: '300', locked: true }], globally);
    await save(old, { min: 280 }, { domain: 'hooli' });
    expect(await run(database, 'migrate --dry-run')).toMatchObject({ status: 0, stderr: '' });
    expect(await run(database, 'migrate')).toMatchObject({ status: 0, stderr: '' });
  });
});

it('does not rely on a value of a domain whose own carry-over is refused', async () => {
  const { start } = await deployment();
  const old = await start(OLD);
  await save(old, { max: 800, min: 50 });
  await save(old, { max: 10 }, globally);
  const tighter = [minBelow('limit'), number('limit', { from: 'max', schema: s.integer().max(500), default: 100 })];
  await expect(start(tighter)).rejects.toThrow('Domain acme, limit from max: limit must be at most 500');
  expect(await old.settings.get('limit', globally)).toBeUndefined();
});

it('still stops the start for a later value that is invalid by itself', async () => {
  const { start } = await deployment();
  const tighter = [minBelow('limit'), number('limit', { from: 'max', schema: s.integer().max(500), default: 100 })];
  const old = await start(OLD);
  await start(tighter);
  await save(old, { max: 800 });
  await expect(start(tighter)).rejects.toThrow('Correct or reset the old values');
});

it('validates a chain of renames on what it leaves at its end', async () => {
  const { start } = await deployment();
  await save(await start([number('a'), number('max')]), { a: 500, max: 600 });
  const next = await start([
    number('min', { from: 'a', schema: s.integer().lte('limit') }),
    number('between', { from: 'max' }),
    number('limit', { from: 'between', default: 100 }),
  ]);
  expect([await inForce(next), await next.settings.audit(acme)]).toEqual([[500, 600], []]);
});

describe('once the new name has a value of its own, the old build', () => {
  const plain = (name: string, more: object = {}) => number(name, { default: name === 'min' ? 1 : 100, ...more });
  const holds = (other: string) => (proposed: any) => ({ valid: proposed.get('min') <= proposed.get(other) });
  const RULES: Record<string, (other: string) => (registry: SettingValidatorRegistry) => void> = {
    'a cross validator': (other) => (registry) => registry.registerCrossValidator(['min', other], holds(other)),
    'a batch validator': (other) => (registry) =>
      registry.registerBatchValidator((_, __, { proposed }) => holds(other)(proposed)),
  };

  it.each([
    ['the domain', acme, acme],
    ['the domain, for a partner', acme, globex],
    ['a partner, for the domain', globex, acme],
    ['the global level, for a domain', globally, acme],
    ['a domain, for the global level', acme, globally],
  ])('cannot save what would break the rule with the value of %s', async (_, ofLimit, ofMin) => {
    const { start } = await deployment();
    const [old, next] = [await start(OLD), await start(NEW)];
    await save(next, { limit: 20 }, ofLimit);
    // At another level, max would be carried over, and would then be in force.
    const values = ofLimit === ofMin ? { max: 80, min: 50 } : { min: 50 };
    expect((await refusal(save(old, values, ofMin))).violations).toMatchObject([
      { code: 'UNGOVERNED', message: expect.stringContaining('a newer release has saved') },
    ]);
    expect(await save(old, { max: 80, min: 15 }, ofMin)).toMatchObject({ applied: true });
  });

  it.each(Object.keys(RULES))('holds %s to that value too', async (kind) => {
    const { start } = await deployment();
    const old = await start([plain('min'), plain('max')], {}, { register: RULES[kind]!('max') });
    const next = await start([plain('min'), plain('limit', { from: 'max' })], {}, { register: RULES[kind]!('limit') });
    await save(next, { limit: 20 });
    await expect(save(old, { max: 80, min: 50 })).rejects.toThrow('a newer release has saved');
  });

  it.each(Object.keys(RULES))('keeps the old name from being retired, if it has broken %s', async (kind) => {
    const { start } = await deployment();
    const old = await start([plain('min'), plain('max')], {}, { register: RULES[kind]!('max') });
    const limit = plain('limit', { from: { name: 'max', convert: Number } });
    const next = await start([plain('min'), limit], {}, { register: RULES[kind]!('limit') });
    await save(next, { limit: 20 }, globex);
    await save(old, { min: 50 });
    await expect(next.settings.retire('max')).rejects.toThrow('Domain acme, partner globex');
  });

  it('is free again when the release is given up', async () => {
    const { start } = await deployment();
    const [old, next] = [await start(OLD), await start(NEW)];
    await save(next, { limit: 20 });
    await old.settings.retire('limit');
    expect(await save(old, { max: 80, min: 50 })).toMatchObject({ applied: true });
  });
});

it('reports a rule that the old build could not know it broke, until that is mended', async () => {
  const { database, start } = await deployment();
  const old = await start(OLD);
  await save(await start(CONVERTING), { limit: 20 });
  await save(old, { max: 80, min: 50 });

  const broken = /break a rule on limit in 1 domain.\sDomain acme, min: min cannot be above limit/;
  const next = await start(CONVERTING);
  expect(warnings(next)).toMatch(broken);
  for (const line of ['migrate --dry-run', 'migrate', 'retire max', 'retire max --keep']) {
    expect(await run(database, line), line).toMatchObject({ status: 1, stderr: expect.stringMatching(broken) });
  }
  const withoutFrom = await start([minBelow('limit'), number('limit', { default: 100 })]);
  await expect(withoutFrom.settings.retire('max')).rejects.toThrow(broken);

  await save(next, { limit: 80 });
  expect(await run(database, 'migrate')).toMatchObject({ status: 0 });
  expect(await next.settings.retire('max')).toEqual({ rows: 1, domains: 1 });
});
