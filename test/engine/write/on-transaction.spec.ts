import { DataSource } from 'typeorm';
import { describe, expect, it, vi } from 'vitest';
import { defineSetting, s, type SettingModuleOptions, type SettingValidatorRegistry } from '../../../src';
import { refusal } from '../../support/client';
import { createDatabase, uniqueName } from '../../support/database';
import { startHost } from '../../support/host';
import { sql } from '../../support/sql';

const dock = defineSetting({
  name: 'dock',
  schema: s.text().exists({ table: 'docks', column: 'name', scope: 'global' }),
});

const setTenant: SettingModuleOptions['onTransaction'] = (manager, { domain, user }) =>
  manager.query("SELECT set_config('app.tenant', $1, true), set_config('app.user', $2, true)", [domain.id, user?.id]);

function register(registry: SettingValidatorRegistry) {
  registry.registerValidator('gate', async ({ value }, { manager }) => ({
    valid: (await manager!.query('SELECT FROM docks WHERE name = $1', [value])).length > 0,
    error: 'No such dock',
  }));
  registry.registerValidator(/^logged/, async ({ value }, { manager }) => {
    await manager!.query("INSERT INTO log VALUES ($1, current_setting('app.user'))", [value]);
    return { valid: true };
  });
}

/** As a role that the policy binds. Without a tenant, the policy fails. */
async function start(onTransaction = setTenant) {
  const owner = await createDatabase();
  const role = uniqueName();
  await sql(
    owner,
    `CREATE ROLE ${role} LOGIN PASSWORD '${role}'; GRANT CREATE ON SCHEMA public TO ${role};
     CREATE TABLE docks (tenant text, name text); INSERT INTO docks VALUES ('acme', 'A1'), ('globex', 'G1');
     CREATE TABLE log (value text, who text); GRANT SELECT, INSERT ON docks, log TO ${role};
     ALTER TABLE docks ENABLE ROW LEVEL SECURITY; CREATE POLICY own ON docks USING (tenant = current_setting('app.tenant'))`,
  );
  const database = Object.assign(new URL(owner), { username: role, password: role }).href;
  const spy = vi.fn(onTransaction);
  return {
    ...(await startHost({ database, settings: [dock], register, options: { onTransaction: spy } })),
    owner,
    spy,
  };
}

describe('the option onTransaction, with row-level security', () => {
  it("shows rules and validators their tenant's rows, on every route", async () => {
    const host = await start();
    const acme = host.client({ domain: { id: 'acme' } });
    const globex = host.client({ domain: { id: 'globex' } });
    for (const name of ['dock', 'gate']) {
      await Promise.all([acme.set(name, 'A1'), globex.create(name, 'G1')]);
      expect((await refusal(acme.set(name, 'G1'))).code).toBe('BAD_USER_INPUT');
      expect((await refusal(globex.import('a.csv', `name,value\n${name},A1`))).code).toBe('BAD_USER_INPUT');
      expect((await acme.apply([{ name, value: 'A1', partnerDomainId: 'p' }], { dryRun: true })).violations).toEqual(
        [],
      );
    }
    await acme.apply([{ name: 'dock', reset: true }]);
    await acme.revert({ toRevision: 2 });
    expect([await host.settings.audit({ domain: 'acme' }), host.errors()]).toEqual([[], []]);

    await sql(host.owner, "UPDATE docks SET tenant = 'globex'");
    expect((await host.settings.audit({ domain: 'acme' })).map(({ name }) => name)).toEqual(['dock', 'gate']);
  });

  it("gives each of many users' writes its own transaction, while plain writes still share theirs", async () => {
    const { settings, owner } = await start();
    const users = Array.from({ length: 30 }, (_, n) => `u${n}`);
    await Promise.all(
      users.map((id, n) =>
        settings.set(n % 3 === 2 ? `logged-${n}` : `plain-${n}`, id, { domain: 'acme', user: { id } }),
      ),
    );
    const logged = users.filter((_, n) => n % 3 === 2);
    expect(await sql(owner, 'SELECT * FROM log')).toEqual(logged.map((id) => ({ value: id, who: id })));
    const commits = await sql(
      owner,
      "SELECT array_agg(writer ->> 'id') AS users FROM setting_base_revisions GROUP BY xmin::text HAVING count(*) > 1",
    );
    expect(commits.length).toBeGreaterThan(0);
    expect(commits.flatMap((commit) => commit.users).filter((id) => logged.includes(id))).toEqual([]);
  });

  it("is not called for a write that involves no code of the host's, or in the host's transaction", async () => {
    const { settings, app, spy } = await start();
    await settings.set('plain', '1', { domain: 'acme' });
    await app.get(DataSource).transaction(async (manager) => {
      await manager.query("SET LOCAL app.tenant = 'globex'");
      await settings.set(dock, 'G1', { domain: 'acme', manager });
    });
    expect(spy).not.toHaveBeenCalled();

    const [domain, user] = [{ id: 'acme' }, { id: 'ada' }];
    await settings.set(dock, 'A1', { domain, user });
    expect(spy.mock.calls.map(([, origin]) => [origin.domain === domain, origin.user === user])).toEqual([
      [true, true],
    ]);
  });

  it.each([
    ['throws', () => JSON.parse('hunter2')],
    ['rejects', () => Promise.reject(new Error('hunter2'))],
    ['fails in SQL', (manager: any) => manager.query('SELECT hunter2')],
  ])('refuses its write, and no other, when it %s', async (_, hook) => {
    const { settings, errors } = await start(hook);
    const [first, failed, last] = await Promise.allSettled(
      ['a', 'gate', 'b'].map((name) => settings.set(name, 'A1', { domain: 'acme' })),
    );
    expect([first!.status, last!.status]).toEqual(['fulfilled', 'fulfilled']);
    expect(failed).toMatchObject({
      reason: { code: 'INTERNAL_SERVER_ERROR', message: expect.not.stringContaining('hunter2') },
    });
    expect([await settings.get('gate', { domain: 'acme' }), errors()]).toEqual([
      undefined,
      [expect.stringContaining('hunter2')],
    ]);
  });

  it('still stops the start for a rule that cannot be run', async () => {
    const { database } = await start();
    const broken = s.text().exists({ table: 'docks', column: 'title', scope: 'global' });
    await expect(
      startHost({
        database,
        settings: [defineSetting({ name: 'a', schema: broken })],
        options: { onTransaction: setTenant },
      }),
    ).rejects.toThrow('has no column "title"');
  });
});
