// A partner's user learns nothing of the people who work for the domain.
import { beforeAll, expect, it } from 'vitest';
import { APIS } from '../../support/apis';
import type { Client } from '../../support/client';
import { type Host, startHost } from '../../support/host';

const person = (name: string) => ({ id: `id-${name}`, name, email: `${name}@example.com` });
const WRITERS = 'creator { id name email } updater { id name email }';

let host: Host;
beforeAll(async () => {
  host = await startHost({ options: { rest: true } });
});

/** The domain's staff has made two settings and an override of one. A colleague of the partner's user has overridden the other. */
async function start() {
  const staff = host.client({ user: person('staff') });
  const ofPartner = (name: string) => staff.but({ user: person(name), partnerDomain: { id: 'globex' } });
  await staff.setAll({ a: '1', b: '1' });
  await staff.set('a', '2', 'globex');
  await ofPartner('colleague').set('b', '2', 'globex');
  return { staff, partner: ofPartner('visitor') };
}

async function everyWriter(client: Client) {
  const withSetting = `${WRITERS} setting { ${WRITERS} }`;
  const { id } = await client.ask('{ partnerSetting(name: "a", partnerDomainId: "globex") { id } }');
  return JSON.stringify([
    await client.ask(`{ setting(name: "a") { ${WRITERS} } }`),
    await client.ask(`{ partnerSetting(name: "a", partnerDomainId: "globex") { ${withSetting} } }`),
    await client.list({}, WRITERS),
    await client.listOverrides('globex', {}, withSetting),
    await APIS.GraphQL(client).ask('settingHistory'),
    await APIS.REST(client).ask('settingHistory'),
    await client.ask(
      `mutation { updateMultiplePartnerSetting(patches: [{ cuFlag: "M", id: "${id}", value: "3" }]) { ${withSetting} } }`,
    ),
  ]);
}

it("shows a partner's user itself and its colleagues as writers, and none of the staff", async () => {
  const { staff, partner } = await start();
  const seen = await everyWriter(partner);
  expect(seen).not.toContain('staff');
  expect(seen).toMatch(/colleague@example.com.*visitor@example.com/);
  expect(await everyWriter(staff)).toMatch(/staff@example.com.*colleague@example.com/);
});

it("lets no filter of a partner's user find the staff", async () => {
  const { staff, partner } = await start();
  const totals = (client: Client, name: string) =>
    Promise.all(
      ['creator', 'updater'].flatMap((field) =>
        [
          { name: field, operator: 'like', value: `${name}%` },
          { name: field, operator: 'eq', value: `id-${name}` },
        ].map(async (filter) => {
          const lists = [
            await client.list({ filters: [filter] }),
            await client.listOverrides('globex', { filters: [filter] }),
          ];
          return lists.map(({ total }) => total).join();
        }),
      ),
    );
  expect(new Set(await totals(partner, 'staff'))).toEqual(new Set(['0,0']));
  expect(new Set(await totals(partner, 'colleague'))).toEqual(new Set(['0,1']));
  expect(new Set(await totals(staff, 'staff'))).toEqual(new Set(['2,1']));
});

it("gives the host's code a partner's user with no more than its own fields", async () => {
  const { staff } = await start();
  expect((await host.settings.history({ domain: staff.domain })).items[0]!.user).toEqual(person('colleague'));
});
