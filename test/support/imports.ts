import { readFileSync } from 'node:fs';
import { defineSetting, s } from '../../src';
import type { Client } from './client';
import { startHost } from './host';

const TEXTS = ['greeting', 'zip-code', 'cutoff-time', 'gs1-prefix', 'app-version', 'vat-text'];

const SETTINGS = [
  defineSetting({ name: 'batch-limit', label: 'Orders per batch', unit: 'orders', schema: s.integer() }),
  defineSetting({ name: 'payroll', schema: s.integer(), privileges: { read: 'payroll' } }),
  ...Object.entries({
    ...Object.fromEntries(TEXTS.map((name) => [name, s.text()])),
    'max-weight': s.number(),
    tolerance: s.number(),
    vat: s.number({ unit: '%' }),
    'auto-print': s.boolean(),
    'go-live': s.date(),
    'freeze-at': s.datetime(),
    'label-size': s.select(['A6', { value: 'A5', label: 'Large' }, '01']),
    tracking: s.select(['true', 'false', 'auto']),
    zones: s.array(s.text()),
    'any-json': s.json(),
    closing: s.time(),
    wait: s.duration(),
    timeout: s.duration(),
    price: s.decimal(),
    fee: s.decimal().decimals(2),
    rates: s.record(s.decimal()),
    carriers: s.multiSelect(['dhl', { value: 'ups', label: 'United Parcel' }]),
  }).map(([name, schema]) => defineSetting({ name, schema })),
];

/** A host with a setting of each type. Gives the function that makes a caller in a new domain in Berlin. */
export async function startImporter() {
  const host = await startHost({ settings: SETTINGS, options: { rest: true } });
  return () => host.client({ domain: { id: crypto.randomUUID(), timezone: 'Europe/Berlin' } });
}

export const sample = (name: string) => readFileSync(`test/fixtures/imports/${name}`);

/** Tests of a file's form use undeclared names freely. The warning about those has its own tests, in features/transfer/violations.spec.ts. */
export const isAboutNewName = ({ message }: { message: string }) => message.includes(' is a new name, ');

/** What an import would do: each new value under its name, and each other violation as a line. */
export async function preview(client: Client, file: string | Buffer, fileName = 'file') {
  const { changes, violations } = await client.import(fileName, file, true);
  const place = ({ name, partnerDomainId }: any) => (partnerDomainId ? `${name} for ${partnerDomainId}` : name);
  return {
    values: Object.fromEntries(changes.map((change: any) => [place(change), change.after])),
    said: violations
      .filter((violation: any) => !isAboutNewName(violation))
      .map(({ row, severity, message }: any) => `${row ?? 'file'} ${severity} ${message}`) as string[],
  };
}

/** The same for a file with one row: its value with its warning, or why it is refused. */
export async function outcome(client: Client, file: string | Buffer) {
  const { values, said } = await preview(client, file);
  const [value = 'no change'] = said.some((line) => line.includes('BLOCKER')) ? ['refused'] : Object.values(values);
  return [value, ...said];
}
