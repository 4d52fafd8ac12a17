import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { type Host, startHost } from '../../support/host';

const PASSED = '2020-01-01';
const HOUR_MS = 3_600_000;

const definitions = (clock: boolean) => [
  defineSetting({ name: 'freeze', schema: s.datetime().rules(clock ? 'after:now' : '') }),
  defineSetting({ name: 'start', schema: s.date().dateBetween(clock ? 'today' : PASSED, 'end') }),
  defineSetting({ name: 'end', schema: s.date() }),
  defineSetting({ name: 'holidays', schema: s.array(s.date().rules(clock ? 'after:today' : '')) }),
];

let host: Host;
/** Stands for the day on which the dates were still to come. */
let earlier: Host;
beforeAll(async () => {
  earlier = await startHost({ settings: definitions(false) });
  host = await startHost({ settings: definitions(true), database: earlier.database });
});

async function domainWith(values: Record<string, string>) {
  const client = earlier.client();
  await client.setAll(values);
  return client.at(host);
}

it('judges now at the write', async () => {
  const client = host.client();
  await client.set('freeze', new Date(Date.now() + HOUR_MS).toISOString());
  const { message } = await refusal(client.set('freeze', new Date(Date.now() - 1000).toISOString()));
  expect(message).toBe('freeze must be after now');
});

it('lets the other end of a period change, and still compares the two', async () => {
  const client = await domainWith({ start: PASSED, end: '2020-06-01' });
  await client.set('end', '2999-01-01');
  expect((await refusal(client.set('end', '2019-01-01'))).violations).toMatchObject([{ name: 'start' }]);
  expect((await refusal(client.set('start', '2020-01-02'))).violations).toMatchObject([{ code: 'DATE_BETWEEN' }]);
});

it('lets a list that has one grow, but not by another', async () => {
  const client = await domainWith({ holidays: `["${PASSED}"]` });
  await client.set('holidays', `["2999-01-01","${PASSED}"]`);
  await client.set('holidays', `["${PASSED}","2999-02-02"]`, 'globex');
  const { violations } = await refusal(client.set('holidays', `["${PASSED}","2020-01-02"]`));
  expect(violations).toMatchObject([{ path: ['1'], code: 'AFTER' }]);
});

it('lets it be locked, and a lock over it be lifted, and the audit still reports it', async () => {
  const client = await domainWith({ start: PASSED, freeze: `${PASSED}T00:00Z` });
  await client.at(earlier).set('start', '2020-02-02', 'globex');
  for (const locked of [true, false]) await client.apply(['start', 'freeze'].map((name) => ({ name, locked })));
  const findings = await client.ask('{ auditSettings { name partnerDomainId } }');
  expect(findings).toContainEqual({ name: 'freeze', partnerDomainId: null });
  expect(findings).toContainEqual({ name: 'start', partnerDomainId: null });
});

it('carries it over to a new name', async () => {
  const old = await startHost({ settings: definitions(false) });
  const client = old.client();
  await client.set('freeze', `${PASSED}T00:00Z`);
  const renamed = defineSetting({ name: 'frozen-at', from: 'freeze', schema: s.datetime().after('now') });
  const next = await startHost({ settings: [renamed], database: old.database });
  await expect.poll(async () => (await client.at(next).stored())['frozen-at']).toBe(`${PASSED}T00:00Z`);
});
