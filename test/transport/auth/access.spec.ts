import { UnauthorizedException } from '@nestjs/common';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { Client, newIdentity, refusal } from '../../support/client';
import { type Host, identify, PLATFORMS, startHost } from '../../support/host';
import { sql } from '../../support/sql';

describe.each(PLATFORMS)('access on %s', (platform) => {
  let host: Host;
  const spy = vi.fn(identify);
  beforeAll(async () => {
    host = await startHost({ platform, options: { identify: spy } });
  });

  it('answers 401 without an identity', async () => {
    const { status, body } = await new Client(host.url, newIdentity(), {}).post('{ settings { total } }');
    expect([status, body.errors[0].extensions]).toEqual([401, { code: 'UNAUTHENTICATED', violations: [] }]);
  });

  it('asks identify once for a request', async () => {
    spy.mockClear();
    await host.client().ask('{ a: settings { total } b: settings { total } }');
    expect(spy).toHaveBeenCalledOnce();
    expect(spy.mock.calls[0]![0].request.method).toBe('POST');
  });

  it("passes on identify's own refusal, and hides its faults", async () => {
    spy.mockImplementationOnce(() => {
      throw new UnauthorizedException('Session over');
    });
    expect(await refusal(host.client().list())).toMatchObject({ code: 'UNAUTHENTICATED', message: 'Session over' });
    spy.mockRejectedValueOnce(new Error('redis://hunter2'));
    expect(await refusal(host.client().list())).toMatchObject({
      code: 'INTERNAL_SERVER_ERROR',
      message: expect.not.stringContaining('hunter2'),
    });
  });

  it.each([
    { domain: {} },
    { domain: { id: '' } },
    { partnerDomain: {} },
    { user: undefined },
    { privileges: 'setting:query' },
    { expiresAt: 'soon' },
    { expiresAt: 4_000_000_000 },
    { expiresAt: new Date(4_000_000_000) },
  ])('lets no query through for the broken identity %j', async (broken) => {
    expect((await refusal(host.client(broken as any).list())).code).toBe('INTERNAL_SERVER_ERROR');
  });

  it('keeps reading and writing apart', async () => {
    expect((await refusal(host.client({ privileges: ['setting:query'] }).create('a'))).code).toBe('FORBIDDEN');
    expect((await refusal(host.client({ privileges: ['setting:mutation'] }).value('a'))).code).toBe('FORBIDDEN');
  });

  it("stores four fields of the host's user and no more", async () => {
    const client = host.client({
      user: { id: 'u', name: 'n', email: 'e', description: 'd', password: 'hunter2' } as any,
    });
    await client.create('a');
    expect(
      await sql(host.database, 'SELECT creator FROM setting_base_values WHERE domain_id = $1', [client.domain]),
    ).toEqual([{ creator: { id: 'u', name: 'n', email: 'e', description: 'd' } }]);
  });

  describe("a partner's user", () => {
    async function setUp() {
      const admin = host.client();
      const [a, b] = await admin.createAll({ a: 'base', b: 'base' });
      await admin.override(a, 'mine', 'own');
      const theirs = await admin.override(a, 'theirs', 'other');
      return { admin, b, theirs, partner: admin.but({ partnerDomain: { id: 'mine' } }) };
    }

    it('gets its override in every query, and filters see that value', async () => {
      const { partner } = await setUp();
      expect([await partner.value('a'), await partner.stored()]).toEqual(['own', { a: 'own', b: 'base' }]);
      expect((await partner.list({ filters: [{ name: 'value', operator: 'eq', value: 'base' }] })).total).toBe(1);
      expect((await partner.listOverrides('mine', {}, 'setting { value }')).items).toEqual([
        { setting: { value: 'own' } },
      ]);
    });

    it('writes its own overrides and nothing else', async () => {
      const { admin, partner, b, theirs } = await setUp();
      await partner.override(b, 'mine', 'new');
      for (const call of [
        () => partner.create('c'),
        () => partner.update('a', { value: 'x' }),
        () => partner.delete('b'),
        () => partner.override(b, 'theirs', 'x'),
        () => partner.value('a', 'theirs'),
        () => partner.listOverrides('theirs'),
      ]) {
        expect((await refusal(call())).code).toBe('FORBIDDEN');
      }
      expect((await refusal(partner.overrides([{ cuFlag: 'M', id: theirs.id, value: 'x' }]))).code).toBe('NOT_FOUND');
      await partner.deleteOverrides(theirs.id);
      expect([await admin.value('a', 'theirs'), await admin.value('b', 'mine')]).toEqual(['other', 'new']);
    });
  });
});

it('accepts overrides for listed partners only, and shows their names', async () => {
  const client = (await startHost({ options: { listPartners: () => [{ id: 'globex', name: 'Globex' }] } })).client();
  const setting = await client.create('a');
  await expect(client.override(setting, 'initech', '1')).rejects.toThrow('initech is not a partner');
  await client.override(setting, 'globex', '1');
  expect((await client.listOverrides('globex', {}, 'partnerDomain { name }')).items).toEqual([
    { partnerDomain: { name: 'Globex' } },
  ]);
});
