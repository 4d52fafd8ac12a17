import { expect, it } from 'vitest';
import { defineSetting, s, SettingModule } from '../../../src';
import { HUB_SETTINGS } from '../../../src/hub';
import { createTestSettings } from '../../../src/testing';
import { WMS_SETTINGS } from '../../../src/wms';
import { examples, startHost } from '../../support/host';

const ADDED = [
  'dock-doors',
  'smtp-host',
  'theme',
  'brand-color',
  'order-sync-timeout',
  'same-day-cut-off',
  'shipping-days',
  'free-shipping-from',
  'zone-rates',
];

const define = (name: string) => defineSetting({ name, schema: s.text().startsWith('my '), default: 'my default' });
const own = ADDED.map(define);
const feature = (name: string, settings = own) => SettingModule.forFeature({ name, settings });

it.each([
  ['before them', () => [feature('AppModule'), ...examples()]],
  ['after them', () => [...examples(), feature('ZooModule')]],
  ['between two lists of them', () => [feature('AppModule', [...HUB_SETTINGS, ...own]), ...examples()]],
])("gives the names that 0.2.0 added to the example modules to a host's definitions, listed %s", async (_, imports) => {
  const { settings, client } = await startHost({ imports: imports() });
  for (const setting of own) {
    expect(await settings.get(setting, { domain: 'acme' })).toBe('my default');
    await expect(settings.set(setting, 'dark', { domain: 'acme' })).rejects.toThrow('must start with');
    await settings.set(setting, 'my own', { domain: 'acme', partner: 'p' });
    expect(await settings.get(setting, { domain: 'acme', partner: 'p' })).toBe('my own');
  }
  await expect(settings.set('smtp-host', 'my own', { level: { kind: 'global' } })).rejects.toThrow('global');
  const listed = await client().ask('{ effectiveSettings { name } }');
  expect(listed).toHaveLength(HUB_SETTINGS.length + WMS_SETTINGS.length);
});

it('does so in the test settings', async () => {
  const settings = await createTestSettings({ settings: [...HUB_SETTINGS, ...own], values: { theme: 'my own' } });
  expect(await settings.get('theme')).toBe('my own');
});

it("still stops at two definitions of the host's, and at a name that the examples had in 0.1.0", async () => {
  const twice = [...examples(), feature('A', [define('theme')]), feature('B', [define('theme')])];
  await expect(startHost({ imports: twice })).rejects.toThrow('"theme" is defined twice, by A and B');
  const taken = [...examples(), feature('A', [define('support-email')])];
  await expect(startHost({ imports: taken })).rejects.toThrow('"support-email" is defined twice');
});
