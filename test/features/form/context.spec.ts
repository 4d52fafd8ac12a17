import { describe, expect, it } from 'vitest';
import { Client } from '../../support/client';
import { EACH_API, globally, OPERATOR, startLevelled } from '../../support/levels';

const translations = { de: { texts: { Theme: 'Farbschema', dark: 'Dunkel', Smtp: 'Postausgang', Site: 'Standort' } } };

describe.each(EACH_API)('the context over %s', (_, apiOf) => {
  const contextOf = (client: Client) => apiOf(client).ask('settingContext');

  it('lists the kinds of level that each caller can use', async () => {
    const admin = (await startLevelled()).client({ levels: { site: { id: 'kl' } } });
    const kindsOf = async (more: object) =>
      (await contextOf(admin.but(more))).kinds
        .map(({ kind, reachable, ownId }: any) => `${kind}${reachable ? '*' : ''}${ownId ? `:${ownId}` : ''}`)
        .join(' ');
    expect(await kindsOf({})).toBe('domain* partner* user*:u-alice site*');
    expect(await kindsOf({ privileges: OPERATOR })).toBe('global* domain* partner* user*:u-alice site*');
    expect(await kindsOf({ privileges: ['setting:global'] })).toBe('global*');
    expect(await kindsOf({ privileges: ['setting:own:site'] })).toBe('site:kl');
    expect(await kindsOf({ privileges: OPERATOR, partnerDomain: { id: 'globex' } })).toBe('');
    expect((await contextOf(admin)).kinds.at(-1)).toMatchObject({ label: 'Site', listed: true });
  });

  it('gives the translations of the settings that the caller may read, and of no others', async () => {
    const admin = (await startLevelled({ translations })).client();
    const inGerman = ({ url, identity, headers }: Client) =>
      contextOf(new Client(url, identity, { ...headers, 'accept-language': 'de-CH' }));
    expect(await inGerman(admin)).toMatchObject({
      language: 'de',
      languages: ['en', 'de', 'ko', 'ms'],
      translations: translations.de,
    });
    expect((await inGerman(admin.but({ privileges: ['setting:own:user'] }))).translations.texts).toEqual({
      Theme: 'Farbschema',
      dark: 'Dunkel',
      Site: 'Standort',
    });
    expect(await contextOf(admin)).toMatchObject({ language: 'en' });
  });

  it('says where changes are announced, and has a stamp that moves with a global change too', async () => {
    const host = await startLevelled();
    const client = host.client();
    const first = await contextOf(client);
    expect(first).toMatchObject({ eventsPath: '/api/settings/api/events', subscriptionsPath: '/api/graphql' });
    await host.settings.set('smtp', 'a.test', globally);
    const second = await contextOf(client);
    await client.set('high', '9');
    expect(new Set([first.stamp, second.stamp, (await contextOf(client)).stamp]).size).toBe(3);
  });

  it('finds a level by its whole id among many that contain it', async () => {
    const list = () => Array.from({ length: 200 }, (_unused, n) => String(200 - n));
    const client = (await startLevelled({ levels: { site: { list } } })).client();
    expect(await apiOf(client).ask('settingLevels', { kind: 'site', search: '1', limit: 2 })).toMatchObject([
      { id: '1' },
      { id: '199' },
    ]);
  });
});
