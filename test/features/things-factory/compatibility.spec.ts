import { beforeAll, describe, expect, it } from 'vitest';
import exchanges from '../../fixtures/compat/exchanges.json';
import { refusal } from '../../support/client';
import { examples, type Host, PLATFORMS, startHost } from '../../support/host';

const WILDCARDS: Record<string, unknown> = {
  '<id>': expect.stringMatching(/./),
  '<epoch ms>': expect.toSatisfy((time) => Number.isInteger(time) && Math.abs(time - Date.now()) < 3_600_000),
};

describe.each(PLATFORMS)('things-factory clients on %s', (platform) => {
  let host: Host;
  beforeAll(async () => {
    host = await startHost({ platform, imports: examples() });
  });

  it('get the recorded answer to every recorded request', async () => {
    const alice = host.client();
    const callers: Record<string, typeof alice> = {
      alice,
      bob: host.client({ user: { id: 'u-bob', name: 'bob' } }),
      nopriv: alice.but({ privileges: [] }),
    };
    const kept: Record<string, string> = { partner: 'globex' };

    for (const exchange of exchanges as any[]) {
      const variables = JSON.stringify(exchange.variables ?? {}).replaceAll(/\{\{(\w+)\}\}/g, (_, name) => kept[name]!);
      const { body } = await callers[exchange.as ?? 'alice']!.post(exchange.query, JSON.parse(variables));
      const { error, data } = JSON.parse(JSON.stringify(exchange.expect), (_, value) =>
        typeof value === 'string' ? (WILDCARDS[value] ?? value) : value,
      );

      const outcome = body.errors ? { error: body.errors[0].message } : { data: body.data };
      expect(outcome, exchange.title).toEqual(
        error ? { error: error === true ? expect.any(String) : error } : { data },
      );
      for (const [name, path] of Object.entries<string>(exchange.keep ?? {})) {
        kept[name] = path.split('.').reduce((part, key) => part[key], body.data);
      }
    }
  });

  it('may use m for an update, and - for a row to pass over', async () => {
    const client = host.client();
    const [a, b] = await client.createAll({ a: '1', b: '2' });
    const saved = await client.batch([
      { cuFlag: '-', id: b.id },
      { cuFlag: 'm', id: a.id, value: '3' },
    ]);
    expect(saved).toMatchObject([{ name: 'a', value: '3' }]);
    expect(await client.stored()).toEqual({ a: '3', b: '2' });
  });

  it('get true from deletes that match nothing', async () => {
    const client = host.client();
    expect(await client.ask('mutation { deleteSetting(name: "nothing") }')).toBe(true);
    expect(await client.deleteOverrides('not-even-a-uuid')).toBe(true);
  });

  describe('meet these differences', () => {
    it('errors have codes, and keep their messages', async () => {
      const client = host.client();
      await client.create('a');
      expect(await refusal(client.value('b'))).toMatchObject({ code: 'NOT_FOUND', message: 'b setting not found' });
      expect(await refusal(client.ask('{ partnerSetting(name: "a", partnerDomainId: "p") { id } }'))).toMatchObject({
        code: 'NOT_FOUND',
        message: 'a setting is not found',
      });
      expect(await refusal(client.create('a'))).toMatchObject({ code: 'CONFLICT' });
      expect(await refusal(client.create('batch-picking-limit', '5000'))).toMatchObject({
        code: 'BAD_USER_INPUT',
        message: 'batch-picking-limit must be a number between 1 and 1000',
      });
    });

    it("an id cannot reach or take over another domain's row", async () => {
      const [owner, other] = [host.client(), host.client()];
      const setting = await owner.create('a', '1');
      const override = await owner.override(setting, 'p', '2');
      const own = await other.create('mine', '1');

      expect(await refusal(other.batch([{ cuFlag: 'M', id: setting.id, value: 'x' }]))).toMatchObject({
        code: 'NOT_FOUND',
        message: `Setting not found: ${setting.id}`,
      });
      expect((await refusal(other.override(setting, 'p', 'x'))).code).toBe('NOT_FOUND');
      expect((await refusal(other.overrides([{ cuFlag: 'M', id: override.id, value: 'x' }]))).code).toBe('NOT_FOUND');
      expect((await refusal(other.update('mine', { id: setting.id, value: 'x' }))).code).toBe('BAD_USER_INPUT');
      expect(await other.update('mine', { id: own.id, value: '2' })).toMatchObject({ value: '2' });
      const [created] = await other.batch([{ cuFlag: '+', id: setting.id, name: 'a', category: 'c', value: 'x' }]);
      expect(created.id).not.toBe(setting.id);
      await other.deleteOverrides(override.id);

      expect([await owner.value('a'), await owner.value('a', 'p')]).toEqual(['1', '2']);
    });

    it('partner operations need the privileges', async () => {
      const admin = host.client();
      const setting = await admin.create('a', '1');
      const [reader, writer] = [
        admin.but({ privileges: ['setting:query'] }),
        admin.but({ privileges: ['setting:mutation'] }),
      ];
      for (const call of [
        () => reader.override(setting, 'p', '2'),
        () => reader.deleteOverrides('x'),
        () => writer.listOverrides('p'),
        () => writer.ask('{ partnerSetting(name: "a", partnerDomainId: "p") { id } }'),
      ]) {
        expect((await refusal(call())).code).toBe('FORBIDDEN');
      }
    });

    it('unknown operators, flags and fields are refused with the valid ones', async () => {
      const client = host.client();
      await expect(client.list({ filters: [{ name: 'name', operator: 'similar' }] })).rejects.toThrow(
        /"similar".*eq, noteq/,
      );
      await expect(client.list({ filters: [{ name: '1=1; --', operator: 'eq' }] })).rejects.toThrow(
        /id, name, description/,
      );
      await expect(client.list({ sortings: [{ name: 'domain_id' }] })).rejects.toThrow(/id, name, description/);
      await expect(client.batch([{ cuFlag: 'X', name: 'a' }])).rejects.toThrow(/Unknown cuFlag "X".*\+ \(create\)/);
      await expect(client.overrides([{ cuFlag: '' }])).rejects.toThrow(/cuFlag is missing/);
    });

    it('two patches of one row are refused', async () => {
      const client = host.client();
      const { id } = await client.create('a', '1');
      await expect(
        client.batch([
          { cuFlag: 'M', id, value: '2' },
          { cuFlag: 'M', id, description: 'd' },
        ]),
      ).rejects.toThrow('changed twice');
      expect(await client.stored()).toEqual({ a: '1' });
    });

    it('lists are in order of name', async () => {
      const client = host.client();
      await client.createAll({ c: '', a: '', b: '' });
      expect(Object.keys(await client.stored())).toEqual(['a', 'b', 'c']);
    });

    it("updater is the last writer, and an override shows its setting's description and category", async () => {
      const alice = host.client();
      const setting = await alice.create('a', '1', { description: 'Aisles' });
      await alice.but({ user: { id: 'u-carol', name: 'carol', email: 'c@example.com' } }).update('a', { value: '2' });
      await alice.override(setting, 'p', '3');

      expect((await alice.list({}, 'creator { name } updater { name email }')).items).toEqual([
        { creator: { name: 'alice' }, updater: { name: 'carol', email: 'c@example.com' } },
      ]);
      expect((await alice.listOverrides('p')).items).toMatchObject([{ description: 'Aisles', category: 'test' }]);
    });

    it('updateSetting does not create a missing row', async () => {
      expect(await refusal(host.client().update('a', { value: '1' }))).toMatchObject({
        code: 'NOT_FOUND',
        message: 'Setting not found: a',
      });
    });

    it("sign-in, searchCustomers and commonCode stay the host's", async () => {
      const { fields } = await host.client().ask('{ __type(name: "Query") { fields { name } } }');
      expect(fields.filter(({ name }: any) => !/setting/i.test(name))).toEqual([]);
    });
  });
});
