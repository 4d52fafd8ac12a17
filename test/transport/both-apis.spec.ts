import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../src';
import { type Api, APIS, SHARED_OPERATIONS } from '../support/apis';
import { ADMIN, Client, newIdentity, refusal } from '../support/client';
import { examples, type Host, PLATFORMS, startHost } from '../support/host';
import { sql } from '../support/sql';

const LIMIT = 'batch-picking-limit';
const settings = [
  defineSetting({ name: 'price', schema: s.integer(), privileges: { read: 'price:read' } }),
  defineSetting({ name: 'key', schema: s.text(), secret: true }),
  defineSetting({ name: 'free', schema: s.json() }),
  defineSetting({ name: 'since', schema: s.datetime() }),
];
const options = { rest: true, encryptionKeys: [{ id: 'a', key: Buffer.alloc(32) }], limits: { changesPerWrite: 5 } };

const set = (api: Api, name: string, value: string | null, more: object = {}) =>
  api.ask('applySettingChanges', { changes: [{ name, value, ...more }] });
const one = async (api: Api, name: string, partnerDomainId?: string) =>
  (await api.ask('effectiveSettings', { names: [name], partnerDomainId }))[0];
const file = (fileName: string, text: string) => ({ fileName, contentBase64: Buffer.from(text).toString('base64') });

describe.each(PLATFORMS)('on %s', (platform) => {
  let host: Host;
  beforeAll(async () => {
    const graphql = { subscriptions: { 'graphql-ws': true } };
    host = await startHost({ platform, graphql, settings, options, imports: examples() });
  });

  describe.each(Object.entries(APIS))('the %s API', (_, apiOf) => {
    it('saves a valid value, and refuses an invalid one with its violations', async () => {
      const api = apiOf(host.client());
      expect(await set(api, LIMIT, '50')).toMatchObject({
        applied: true,
        revision: 1,
        changes: [{ action: 'CREATE' }],
      });
      expect(await refusal(set(api, LIMIT, '5000'))).toMatchObject({
        code: 'BAD_USER_INPUT',
        message: `${LIMIT} must be a number between 1 and 1000`,
        violations: [{ name: LIMIT, index: 0, severity: 'BLOCKER' }],
      });
      expect(await one(api, LIMIT)).toMatchObject({ value: '50', typedValue: 50, source: 'DOMAIN', version: 1 });
    });

    it('saves all or nothing, and nothing in a dry run', async () => {
      const api = apiOf(host.client());
      const changes = [
        { name: 'wave-min-orders', value: '60' },
        { name: 'wave-max-orders', value: '55' },
      ];
      expect((await refusal(api.ask('applySettingChanges', { changes }))).code).toBe('BAD_USER_INPUT');
      const tried = await api.ask('applySettingChanges', { changes, dryRun: true });
      expect(tried).toMatchObject({ applied: false, violations: [{ severity: 'BLOCKER' }] });
      const many = Array.from({ length: 6 }, (_, n) => ({ name: `n${n}`, value: '' }));
      await expect(api.ask('applySettingChanges', { changes: many })).rejects.toThrow('limits.changesPerWrite');
      expect(await api.ask('settingRevision')).toBe(0);
    });

    it('refuses a stale version, and a revision that has not come', async () => {
      const api = apiOf(host.client());
      await set(api, LIMIT, '50', { expectedVersion: 0 });
      expect((await refusal(set(api, LIMIT, '51', { expectedVersion: 0 }))).code).toBe('CONFLICT');
      await expect(api.ask('effectiveSettings', { minRevision: 2 })).rejects.toThrow('There is no revision 2');
    });

    it('keeps to identities and privileges, on every operation', async () => {
      const client = host.client();
      const args = {
        changes: [],
        toRevision: 0,
        format: 'CSV',
        kind: 'user',
        name: 'x',
        ...file('a.csv', 'name,value'),
      };
      const reads = { exportSettings: ['format'], settingLevels: ['kind'], settingOverrides: ['name'] };
      const writes = {
        applySettingChanges: ['changes'],
        revertSettings: ['toRevision'],
        importSettings: ['fileName', 'contentBase64'],
        settingSuggestions: ['name'],
      };
      for (const operation of SHARED_OPERATIONS) {
        const needed: string[] = ({ ...writes, ...reads } as any)[operation] ?? [];
        const ask = (caller: Client) =>
          apiOf(caller).ask(operation as any, Object.fromEntries(needed.map((name) => [name, (args as any)[name]])));
        const [own, other] = operation in writes ? ['setting:mutation', 'setting:query'] : ADMIN;
        expect((await refusal(ask(new Client(host.url, newIdentity(), {})))).code).toBe('UNAUTHENTICATED');
        expect((await refusal(ask(client.but({ privileges: [other!] })))).code).toBe('FORBIDDEN');
        await ask(client.but({ privileges: [own!] }));
      }
    });

    it('shows no secret, and no setting that needs another privilege', async () => {
      const client = host.client();
      const api = apiOf(client);
      await set(apiOf(client.but({ privileges: [...ADMIN, 'price:read'] })), 'price', '4711');
      const told = [
        await set(api, 'key', 'hunter2'),
        await api.ask('effectiveSettings'),
        await api.ask('settingHistory'),
      ];
      told.push(await api.ask('exportSettings', { format: 'JSON' }));
      expect(JSON.stringify(told)).not.toMatch(/hunter2|"4711|"price/);
      expect(await one(api, 'key')).toMatchObject({ value: null, typedValue: null, hasValue: true, secret: true });
      expect((await refusal(set(api, 'price', '1'))).code).toBe('FORBIDDEN');
    });

    it("confines a partner's user to that partner", async () => {
      const client = host.client();
      const [admin, partner] = [apiOf(client), apiOf(client.but({ partnerDomain: { id: 'p' } }))];
      await set(admin, LIMIT, '70', { partnerDomainId: 'q' });
      await set(partner, LIMIT, '60');
      expect([(await one(admin, LIMIT, 'p')).value, (await one(admin, LIMIT)).overrideCount]).toEqual(['60', 2]);
      expect(await partner.ask('settingPartners')).toEqual([{ id: 'p', name: null }]);
      expect((await partner.ask('settingHistory')).items).toMatchObject([{ after: '60' }]);
      for (const call of [
        () => one(partner, LIMIT, 'q'),
        () => set(partner, LIMIT, '1', { partnerDomainId: 'q' }),
        () => partner.ask('settingHistory', { partnerDomainId: 'q' }),
        () => partner.ask('revertSettings', { toRevision: 0, partnerDomainId: 'q' }),
      ]) {
        expect((await refusal(call())).code).toBe('FORBIDDEN');
      }
    });

    it('pages through history, and reverts', async () => {
      const api = apiOf(host.client());
      for (const value of ['1', '2', '3'])
        await api.ask('applySettingChanges', { changes: [{ name: LIMIT, value }], comment: value });
      const first = await api.ask('settingHistory', { name: LIMIT, limit: 2 });
      const second = await api.ask('settingHistory', { name: LIMIT, after: first.next });
      expect([...first.items, ...second.items].map(({ comment }) => comment)).toEqual(['3', '2', '1']);
      expect(Math.abs(second.items[0].at - Date.now())).toBeLessThan(600_000);
      expect(await api.ask('revertSettings', { toRevision: 1, names: [LIMIT] })).toMatchObject({
        changes: [{ after: '1' }],
      });
    });

    it('imports what it exports, names the row of a bad value, and audits', async () => {
      const [client, other] = [host.client(), apiOf(host.client())];
      const api = apiOf(client);
      await set(api, LIMIT, '50');
      for (const format of ['CSV', 'JSON'])
        await other.ask('importSettings', file(`a.${format}`, await api.ask('exportSettings', { format })));
      expect([(await one(other, LIMIT)).value, await other.ask('settingRevision')]).toEqual(['50', 1]);
      const bad = await refusal(api.ask('importSettings', file('a.csv', `name,value\n${LIMIT},0`)));
      expect(bad.violations).toMatchObject([{ name: LIMIT, row: 2 }]);

      await sql(
        host.database,
        'INSERT INTO setting_base_domains (id, revision, stamp) VALUES ($1, 1, gen_random_uuid())',
        [`${client.domain}-old`],
      );
      await sql(
        host.database,
        `INSERT INTO setting_base_values (domain_id, id, partner_id, name, category, value, version, created_at, updated_at)
         VALUES ($1, gen_random_uuid(), '', $2, 'old', 'abc', 1, now(), now())`,
        [`${client.domain}-old`, LIMIT],
      );
      const old = apiOf(client.but({ domain: { id: `${client.domain}-old` } }));
      expect(await old.ask('auditSettings')).toMatchObject([{ name: LIMIT, severity: 'BLOCKER' }]);
      expect(await one(old, LIMIT)).toMatchObject({ value: 'abc', typedValue: null });
    });

    it('tells of the changes that the caller may read and has asked for', async () => {
      const client = host.client();
      const writer = client.but({ privileges: [...ADMIN, 'price:read'] });
      const some = await apiOf(client).changes(writer, ['b', 'price']);
      const all = await apiOf(client).changes(writer);
      await host.client().set('b', 'elsewhere');
      await writer.set('price', '1');
      await writer.set('a', '1');
      const { revision } = await writer.set('b', '1');
      await expect.poll(() => [all, some].map((events) => events.at(-1)?.revision)).toEqual([revision, revision]);
      const namesIn = (events: any[]) => events.flatMap(({ names }) => names).filter((name) => name !== 'ping');
      expect([namesIn(all), namesIn(some)]).toEqual([['a', 'b'], ['b']]);
    });
  });

  it('both APIs give the same answers, field for field', async () => {
    async function story(apiOf: (client: Client) => Api) {
      const client = host.client({ user: { id: 'ada', email: 'ada@example.com' } });
      const [api, partner] = [apiOf(client), apiOf(client.but({ partnerDomain: { id: 'p', name: 'P' } }))];
      const steps = [
        () => set(api, LIMIT, '900', { category: 'own', description: 'Why' }),
        () => set(api, LIMIT, 'x'),
        () => set(api, 'free', '{"__proto__":[1,null],"constructor":"x"}'),
        () => set(api, 'since', '2026-03-01T10:00:00+09:00'),
        () => set(api, 'key', 'hunter2'),
        () => set(api, 'plain', null),
        () => set(partner, LIMIT, '5'),
        () => api.ask('applySettingChanges', { changes: [{ name: LIMIT, reset: true }, { name: '' }], dryRun: true }),
        () => api.ask('importSettings', file('a.csv', 'name,value,colour\nplain,1,red')),
        () => api.ask('revertSettings', { toRevision: 1, partnerDomainId: 'p', dryRun: true }),
        () => api.ask('exportSettings', { format: 'CSV' }),
        () => api.ask('applySettingChanges', { changes: [{ name: LIMIT, locked: true }] }),
        () => api.ask('settingLevels', { kind: 'partner' }),
        () => api.ask('settingOverrides', { name: LIMIT }),
        ...[api, partner].flatMap((caller) =>
          [
            'effectiveSettings',
            'mySettings',
            'settingContext',
            'settingPartners',
            'settingHistory',
            'auditSettings',
            'settingRevision',
          ].map((operation) => () => caller.ask(operation as any)),
        ),
      ];
      const answers = [];
      for (const step of steps)
        answers.push(await step().catch(({ code, message, violations }) => ({ code, message, violations })));
      return JSON.parse(
        JSON.stringify(answers)
          .replaceAll(client.domain, 'own')
          .replaceAll(/"at":\d{13}/g, '"at":0'),
      );
    }
    const overGraphql = await story(APIS.GraphQL);
    expect(overGraphql.filter((answer: any) => answer.code)).toHaveLength(1);
    expect(await story(APIS.REST)).toEqual(overGraphql);
  });
});
