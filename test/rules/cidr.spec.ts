import fc from 'fast-check';
import { expect, it } from 'vitest';
import { s } from '../../src/rules';
import { createDatabase } from '../support/database';
import { SEEDED, seeded } from '../support/seeded';
import { sql } from '../support/sql';

it('warns of just the ranges that PostgreSQL refuses as a cidr', SEEDED, async () => {
  const byte = fc.constantFrom(0, 0, 0, 1, 7, 128, 192, 255);
  const v4 = fc.tuple(byte, byte, byte, byte).map((bytes) => bytes.join('.'));
  const groups = (least: number, most: number) =>
    fc
      .array(fc.constantFrom('0', '0', '0000', '1', 'db8', '8000', 'FF00'), { minLength: least, maxLength: most })
      .map((all) => all.join(':'));
  const v6 = fc.oneof(
    groups(8, 8),
    fc.tuple(groups(0, 3), groups(0, 3)).map((halves) => halves.join('::')),
    v4.map((end) => `::ffff:${end}`),
  );
  const range = fc.oneof(fc.tuple(v4, fc.nat(32)), fc.tuple(v6, fc.nat(128))).map((parts) => parts.join('/'));
  const ranges = [
    '192.0.2.7/24',
    '192.0.2.7/32',
    '::/0',
    ...fc.sample(range, seeded({ seed: 20_260_301, numRuns: 1000 })),
  ];

  const database = await createDatabase();
  await sql(
    database,
    `CREATE FUNCTION is_cidr(given text) RETURNS boolean LANGUAGE plpgsql AS
     'BEGIN PERFORM given::cidr; RETURN true; EXCEPTION WHEN invalid_text_representation THEN RETURN false; END'`,
  );
  const judged = await sql(database, 'SELECT given, is_cidr(given) FROM unnest($1::text[]) given', [ranges]);
  const schema = s.text().cidr();
  expect(ranges.map((text) => [text, schema.safeParse(text).severity])).toEqual(
    judged.map(({ given, is_cidr }) => [given, is_cidr ? undefined : 'WARNING']),
  );
});
