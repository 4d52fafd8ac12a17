import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s, type Schema } from '../../../src';
import { refusal } from '../../support/client';
import { createDatabase } from '../../support/database';
import { type Host, startHost } from '../../support/host';
import { startLaxHost } from '../../support/lax-host';
import { sql } from '../../support/sql';

const DEFAULT = 'help@example.com';

const INHERITING: Record<string, Schema<string>> = {
  email: s.text().email(),
  min: s.text().min(3),
  regex: s.text().regex(/@/),
  in: s.text().in([DEFAULT]),
  ends: s.text().endsWith('.com'),
  same: s.text().same('other'),
  exists: s.text().exists({ table: 'people', column: 'email', scope: 'global' }),
  custom: s.text().custom((text) => text.includes('@')),
  async: s.text().custom(async (text) => text.length > 0 || Promise.reject(new Error('Empty'))),
  guarded: s.text().custom((text, { domain }: any) => text !== '' || !domain),
  context: s.text().custom((text, { domain }: any) => domain.id !== text),
};

const KEEPING: Record<string, Schema<string>> = {
  plain: s.text(),
  max: s.text().max(20),
  optional: s.text().regex(/^[a-z@.]*$/),
  advised: s.text().min(3, { severity: 'WARNING' }),
  lenient: s.text().custom((text) => !text.includes(' ')),
  asked: s.text().custom({ runOnEmpty: true, check: async () => true }),
};

const settings = [
  ...Object.entries({ ...INHERITING, ...KEEPING, other: s.text(), required: s.text().required() }).map(
    ([name, schema]) => defineSetting({ name, schema, default: DEFAULT }),
  ),
  defineSetting({ name: 'sender', schema: s.text().email() }),
  defineSetting({ name: 'password', schema: s.text().requiredWith('sender') }),
  defineSetting({ name: 'list', schema: s.array(s.text().email()) }),
  defineSetting({ name: 'object', schema: s.object({ to: s.text().email().nullable(), note: s.text().max(5) }) }),
  defineSetting({ name: 'codes', schema: s.array(s.text().custom((text) => text.startsWith('A'))) }),
  defineSetting({ name: 'people', schema: s.array(INHERITING.exists!) }),
  defineSetting({ name: 'wrapped', schema: s.json(s.array(s.text().email())) }),
];

let host: Host;
let lenient: Host;
beforeAll(async () => {
  const database = await createDatabase();
  await sql(database, `CREATE TABLE people AS SELECT '${DEFAULT}' AS email`);
  host = await startHost({ database, settings });
  lenient = await startLaxHost({ database });
});

describe('empty text as a setting', () => {
  it.each(Object.keys(INHERITING))('is accepted, and inherits: %s', async (name) => {
    const client = host.client();
    await client.set(name, '');
    expect(await client.stored()).toEqual({ [name]: '' });
    expect(await client.effective(name)).toMatchObject({ typedValue: DEFAULT, source: 'DEFAULT', version: 1 });

    await client.set(name, DEFAULT);
    await client.set(name, '', 'p');
    expect(await client.effective(name, 'p')).toMatchObject({ value: DEFAULT, source: 'DOMAIN' });
    expect(await host.settings.get(name, { ...client.identity, partner: 'p' })).toBe(DEFAULT);
  });

  it.each(Object.keys(KEEPING))('stays a value: %s', async (name) => {
    const client = host.client();
    await client.set(name, '');
    expect(await host.settings.get(name, client.identity)).toBe('');
  });

  it('inherits in rows that are stored already, and is undefined without a default', async () => {
    const client = lenient.client();
    await client.setAll({ email: '', required: '', sender: '' });
    const snapshot = await host.settings.snapshot(client.identity);
    expect(['email', 'required', 'sender'].map((name) => snapshot.get(name))).toEqual([DEFAULT, DEFAULT, undefined]);
    await expect(host.client().set('required', '')).rejects.toThrow('is required');
  });

  it('is judged with other settings by the value that it inherits', async () => {
    const client = host.client();
    await client.setAll({ sender: DEFAULT, password: 'x' });
    await client.set('sender', '', 'p');
    await expect(client.set('password', '', 'p')).rejects.toThrow('password is required with sender');
  });
});

describe('empty text inside a setting', () => {
  it.each([
    ['list', '["ada@example.com",""]', 'EMAIL'],
    ['object', '{"to":""}', 'EMAIL'],
    ['codes', '[""]', 'CUSTOM'],
    ['people', '[""]', 'EXISTS'],
    ['wrapped', '[""]', 'SCHEMA'],
  ])('must pass its rules: %s = %s', async (name, text, code) => {
    expect((await refusal(host.client().set(name, text))).violations).toMatchObject([{ code }]);
    const earlier = lenient.client();
    await earlier.set(name, text);
    expect(await host.settings.get(name, earlier.identity)).toEqual(JSON.parse(text));
    expect(await host.settings.audit(earlier.identity)).toMatchObject([{ name, code }]);
  });

  it('is accepted where its rules accept it', async () => {
    expect((await host.client().set('object', '{"to":null,"note":""}')).violations).toEqual([]);
  });

  it("is still passed over in a form's body", () => {
    const form = s.object({ to: s.text().email(), more: s.json(s.array(s.text().email())) });
    expect(form.safeParse({ to: '', more: [''] }).valid).toBe(true);
    expect(form.safeParseText('{"to":""}').valid).toBe(false);
  });
});
