import { beforeAll, describe, expect, it } from 'vitest';
import type { NewSetting } from '../../../src';
import { refusal } from '../../support/client';
import { examples, type Host, PLATFORMS, startHost } from '../../support/host';
import { sql } from '../../support/sql';

const digits = ({ name, value }: NewSetting) => ({ valid: /^\d+$/.test(value ?? ''), error: `${name} needs digits` });

describe.each(PLATFORMS)('no way around a validator on %s', (platform) => {
  let host: Host;
  const batches: any[] = [];
  beforeAll(async () => {
    host = await startHost({
      platform,
      imports: examples(),
      register(registry) {
        registry.registerCreateValidator('shared', digits);
        registry.registerUpdateValidator('shared', digits);
        registry.registerPatternValidator(/^global-/g, digits, digits);
        registry.registerPatternValidator(/sticky-/y, digits, digits);
        registry.registerUpdateValidator('only-up', (existing, patch) => ({
          valid: Number(patch.value ?? existing.value) >= Number(existing.value),
          error: 'only-up cannot go down',
        }));
        registry.registerBatchValidator((patches, existingById, { domain, partnerDomain, proposed }) => {
          batches.push({
            domain: domain.id,
            partner: partnerDomain?.id,
            patches,
            existing: [...existingById.keys()],
            a: proposed?.text('a'),
          });
          return { valid: proposed?.text('a') !== 'refused' };
        });
      },
    });
  });

  it('checks a rename as a create of the new name', async () => {
    const client = host.client();
    const { id } = await client.create('harmless', '5000');
    await expect(client.update('harmless', { name: 'batch-picking-limit' })).rejects.toThrow('between 1 and 1000');
    await expect(client.batch([{ cuFlag: 'M', id, name: 'shared', value: 'x' }])).rejects.toThrow('needs digits');
  });

  it('checks the overrides that a rename moves', async () => {
    const client = host.client();
    const override = await client.override(await client.create('harmless', '5'), 'p', 'x');
    expect((await refusal(client.update('harmless', { name: 'shared' }))).violations).toMatchObject([
      { name: 'shared', partnerDomainId: 'p' },
    ]);

    await client.overrides([{ cuFlag: 'M', id: override.id, value: '6' }]);
    await client.update('harmless', { name: 'shared' });
    expect(await client.value('shared', 'p')).toBe('6');
  });

  it('checks a rename as a delete of the old name', async () => {
    const client = host.client();
    await client.createAll({ 'wave-max-orders': '90', 'wave-min-orders': '80' });
    await expect(client.update('wave-max-orders', { name: 'harmless' })).rejects.toThrow('cannot be above');
  });

  it('gives the proposed setting to a function that is both create and update validator', async () => {
    const client = host.client();
    await client.create('shared', '1');
    await expect(client.update('shared', { value: 'x' })).rejects.toThrow('shared needs digits');
  });

  it.each(['global-a', 'sticky-a'])('matches %s every time', async (name) => {
    const client = host.client();
    for (let time = 0; time < 4; time++) await expect(client.create(name, 'x')).rejects.toThrow('needs digits');
  });

  it.each([undefined, null, '', ' '])('refuses a batch create whose category is %j', async (category) => {
    await expect(host.client().batch([{ cuFlag: '+', name: 'a', category, value: '1' }])).rejects.toThrow('category');
  });

  it('runs batch validators on every write, and for each partner whose values change', async () => {
    const client = host.client();
    const seen = () => batches.splice(0).filter(({ domain }) => domain === client.domain);
    const [a, b] = await client.createAll({ a: '1', b: '1' });
    expect(seen()).toMatchObject([{ patches: [], existing: [], a: '1' }]);

    await client.override(b, 'inherits-a', '2');
    await client.override(a, 'overrides-a', '2');
    expect(seen().map(({ partner }) => partner)).toEqual([undefined, 'inherits-a', undefined, 'overrides-a']);

    await client.update('a', { value: '3' });
    const patches = [{ id: a.id, value: '3' }];
    expect(seen()).toMatchObject([
      { partner: undefined, patches, existing: [a.id] },
      { partner: 'inherits-a', patches },
    ]);

    await expect(client.update('a', { value: 'refused' })).rejects.toThrow('Batch validation failed');
    await expect(client.override(a, 'third', 'refused')).rejects.toThrow('Batch validation failed');
  });

  it('validates overrides, with update validators too', async () => {
    const client = host.client();
    const [limit, onlyUp] = await client.createAll({ 'batch-picking-limit': '50', 'only-up': '5' });
    await expect(client.override(limit, 'p', '5000')).rejects.toThrow('between 1 and 1000');
    await expect(client.override(onlyUp, 'p', '4')).rejects.toThrow('cannot go down');
    const { id } = await client.override(limit, 'p', '60');
    await expect(client.overrides([{ cuFlag: 'M', id, value: '0' }])).rejects.toThrow('between 1 and 1000');
  });

  it('runs cross validators on deletes, and for each partner', async () => {
    const client = host.client();
    const [min, max] = await client.createAll({ 'wave-min-orders': '60', 'wave-max-orders': '70' });
    await expect(client.delete('wave-max-orders')).rejects.toThrow('cannot be above');

    const partnerMax = await client.override(max, 'p', '99');
    await client.override(min, 'p', '90');
    await expect(client.deleteOverrides(partnerMax.id)).rejects.toThrow('cannot be above');

    await client.override(min, 'q', '65');
    expect((await refusal(client.update('wave-max-orders', { value: '62' }))).violations).toMatchObject([
      { partnerDomainId: 'q' },
    ]);
  });

  it('never lets two instances leave min above max', async () => {
    const second = await startHost({ platform, database: host.database, imports: examples() });
    for (let round = 0; round < 15; round++) {
      const client = host.client();
      await client.createAll({ 'wave-min-orders': '10', 'wave-max-orders': '50' });
      const outcomes = await Promise.allSettled([
        client.update('wave-min-orders', { value: '40' }),
        client.at(second).update('wave-max-orders', { value: '20' }),
      ]);
      expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
      const stored = await client.stored();
      expect(Number(stored['wave-min-orders'])).toBeLessThanOrEqual(Number(stored['wave-max-orders']));
    }
  });

  it('validates null like any value', async () => {
    const client = host.client();
    await expect(client.create('shared', null)).rejects.toThrow('needs digits');
    await client.create('shared', '1');
    await expect(client.update('shared', { value: null })).rejects.toThrow('needs digits');
  });

  it('judges a write on what it changes', async () => {
    const client = host.client();
    await client.createAll({ 'batch-picking-limit': '50', 'wave-min-orders': '2', other: '1' });
    await sql(host.database, `UPDATE setting_base_values SET value = '5000' WHERE domain_id = $1 AND name <> 'other'`, [
      client.domain,
    ]);
    const fresh = client.at(await startHost({ platform, database: host.database, imports: examples() }));

    await fresh.update('other', { value: '2' });
    await fresh.update('batch-picking-limit', { description: 'Too high', value: '5000' });
    await expect(fresh.update('batch-picking-limit', { value: '4000' })).rejects.toThrow('between 1 and 1000');
    await fresh.update('batch-picking-limit', { value: '40' });
    expect(await fresh.stored()).toEqual({ 'batch-picking-limit': '40', 'wave-min-orders': '5000', other: '2' });
  });
});
