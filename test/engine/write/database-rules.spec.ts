import { ChildEntity, Column, DeleteDateColumn, Entity, PrimaryColumn, TableInheritance } from 'typeorm';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { refusal } from '../../support/client';
import { createDatabase } from '../../support/database';
import { type Host, startHost } from '../../support/host';
import { sql } from '../../support/sql';

const ID = '9b2e6f3c-1c1e-4a59-8d0e-5f0c1a2b3c4d';

@Entity('docks')
class Dock {
  @PrimaryColumn('text', { name: 'dock_code' }) code!: string;
  @Column('text', { name: 'tenant' }) domainId!: string;
  @DeleteDateColumn({ name: 'deleted' }) deletedAt!: Date;
}

@Entity('gates')
class Gate {
  @PrimaryColumn('integer') code!: number;
  @Column('integer', { name: 'tenant' }) domainId!: number;
}

@Entity('places')
@TableInheritance({ column: { type: 'text', name: 'kind' } })
class Place {
  @PrimaryColumn('text') code!: string;
}

@ChildEntity('shelf')
class Shelf extends Place {}

@ChildEntity()
class ColdShelf extends Shelf {}

@ChildEntity('yard')
class Yard extends Place {}

const bin = () => s.rules('exists:bins,name,tenant');
const define = (name: string, schema: any) => defineSetting({ name, schema });

let host: Host;
beforeAll(async () => {
  const database = await createDatabase();
  await sql(
    database,
    `CREATE TABLE bins (id uuid, name varchar(5), tenant text, kind text);
     INSERT INTO bins VALUES ('${ID}', 'A', '1', 'cold'), (NULL, 'B', '1', 'dry'), (NULL, 'C', 'two', NULL);
     CREATE TABLE docks (dock_code text, tenant text, deleted timestamp);
     INSERT INTO docks VALUES ('D', '1', NULL), ('GONE', '1', now());
     CREATE TABLE gates (code integer, tenant integer);
     INSERT INTO gates VALUES (7, 1);
     CREATE TABLE places (code text, kind text);
     INSERT INTO places VALUES ('S', 'shelf'), ('C', 'ColdShelf'), ('Y', 'yard');`,
  );
  const bins = { table: 'bins', column: 'name', scope: 'tenant' };
  const settings = [
    ...['bin', 'bin-2', 'bin-3'].map((name) => define(name, bin())),
    define('bins', s.array(bin() as any)),
    define('any-bin', s.rules('exists:bins,name,global')),
    define('bin-id', s.rules('exists:bins,id,tenant')),
    define('cold-bin', s.text().exists({ ...bins, where: { kind: ['cold', 'frozen'] } })),
    define('new-bin', s.text().unique({ ...bins, ignore: { kind: 'dry' } })),
    define('door', s.text().exists({ entity: [Dock, Gate], column: 'code', scope: 'domainId' })),
    define('place', s.text().exists({ entity: Place, column: 'code', scope: 'global' })),
    define('shelf', s.text().exists({ entity: Shelf, column: 'code', scope: 'global' })),
    define('new-yard', s.text().unique({ entity: Yard, column: 'code', scope: 'global' })),
  ];
  host = await startHost({ database, settings, typeorm: { entities: [Dock, Gate, Place, Shelf, ColdShelf, Yard] } });
});

it.each([
  ['1', 'bin', ['A', 'B'], ['C', 'a', "A' OR ''='", 'A-too-long']],
  ['two', 'bin', ['C'], ['A']],
  ['1', 'bins', ['["A","B"]'], ['["A","C"]', '["\\u0000"]']],
  ['two', 'any-bin', ['A', 'C'], ['D']],
  ['1', 'bin-id', [ID], ['A']],
  ['1', 'cold-bin', ['A'], ['B']],
  ['1', 'new-bin', ['B', 'C'], ['A']],
  ['1', 'door', ['D', '7'], ['GONE', '8', '99999999999999999999']],
  ['two', 'door', [], ['D', '7']],
  ['1', 'place', ['S', 'C', 'Y'], ['X']],
  ['1', 'shelf', ['S', 'C'], ['Y']],
  ['1', 'new-yard', ['S', 'C'], ['Y']],
])('in domain %s, %s takes %j and not %j', async (id, name, accepted, refused) => {
  const client = host.client({ domain: { id } });
  for (const value of accepted) await client.set(name, value);
  for (const value of refused) {
    expect((await refusal(client.set(name, value))).violations).toMatchObject([
      { code: expect.stringMatching(/EXISTS|UNIQUE/), params: {} },
    ]);
  }
});

it("asks once for a whole batch, and keeps the table's name from clients", async () => {
  const client = host.client({ domain: { id: '1' } });
  host.statements.length = 0;
  await client.apply([
    ...['bin-2', 'bin-3'].map((name) => ({ name, value: 'A' })),
    { name: 'bins', value: '["B","A"]' },
    { name: 'bin', value: 'A', partnerDomainId: 'p' },
  ]);
  expect(host.statements.filter((text) => text.includes('FROM bins'))).toHaveLength(1);
  expect((await client.effective('bin')).definition.schema).toEqual({ type: 'text', rules: [] });
});
