import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsBoolean, IsDate, IsIn, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { type Host, startHost } from '../../support/host';
import { sql } from '../../support/sql';

class Converted {
  @Type(() => Number) @IsInt() port!: number;
}
class Initialised {
  @IsInt() port: number = 9100;
  @IsOptional() @IsInt() retries?: number = 3;
}
class Transformed {
  @Transform(({ value }) => value === 'yes' || value === true) @IsBoolean() on!: boolean;
}
class Renamed {
  @Expose({ name: 'user_name' }) @IsString() userName!: string;
}
class Excluded {
  @Exclude() @IsOptional() @IsInt() port?: number;
}
class Dated {
  @Type(() => Date) @IsDate() at!: Date;
}
class Nested {
  @ValidateNested() @Type(() => Initialised) main: Initialised = new Initialised();
  @IsOptional() @ValidateNested({ each: true }) @Type(() => Converted) spares?: Converted[];
}
class Usb {
  @IsIn([2, 3]) version!: number;
}
class Discriminated {
  @ValidateNested()
  @Type(() => Object, {
    discriminator: {
      property: 'via',
      subTypes: [
        { value: Usb, name: 'usb' },
        { value: Converted, name: 'net' },
      ],
    },
  })
  link!: Usb | Converted;
}

const CLASSES = { Converted, Initialised, Transformed, Renamed, Excluded, Dated, Nested, Discriminated };
const settings = Object.entries(CLASSES).map(([name, type]) =>
  defineSetting({ name, schema: s.json(type as typeof Usb) }),
);

let host: Host;
beforeAll(async () => {
  host = await startHost({ settings });
});

it.each([
  ['Converted', '{"port":true}', 'port'],
  ['Converted', '{"port":"9100"}', 'port'],
  ['Initialised', '{}', 'port'],
  ['Transformed', '{"on":"no"}', 'on'],
  ['Renamed', '{"user_name":"ada"}', 'userName'],
  ['Excluded', '{"port":"any"}', 'port'],
  ['Dated', '{"at":"2026-03-01"}', 'at'],
  ['Nested', '{}', 'main'],
  ['Nested', '{"main":{}}', 'main.port'],
  ['Nested', '{"main":{"port":1},"spares":[{"port":1},{"port":"2"}]}', 'spares.1.port'],
  ['Discriminated', '{"link":{"via":"net","port":"1"}}', 'link.port'],
])('refuses what satisfies %s only once it is transformed: %s', async (name, text, path) => {
  await expect(host.client().set(name, text)).rejects.toMatchObject({
    violations: [{ code: 'SCHEMA', path: path.split('.'), message: expect.stringContaining('as it is written') }],
  });
});

it.each([
  ['Converted', '{"port":9100}'],
  ['Initialised', '{"port":1}'],
  ['Transformed', '{"on":false}'],
  ['Nested', '{"main":{"port":1},"spares":[{"port":2}]}'],
  ['Discriminated', '{"link":{"via":"usb","version":3}}'],
])('saves and reads what satisfies %s as it is: %s', async (name, text) => {
  const client = host.client();
  await client.set(name, text);
  expect(await host.settings.get(name, client.identity)).toEqual(JSON.parse(text));
});

it('still refuses a property that the class does not declare', async () => {
  await expect(host.client().set('Converted', '{"port":1,"more":2}')).rejects.toThrow('more should not exist');
});

it('lists such a value in the audit, where an earlier release has saved it', async () => {
  const client = host.client();
  await client.set('Converted', '{"port":1}');
  await sql(host.database, `UPDATE setting_base_values SET value = '{"port":true}' WHERE domain_id = $1`, [
    client.domain,
  ]);
  const other = await startHost({ database: host.database, settings });
  expect(await other.settings.audit(client.identity)).toMatchObject([{ name: 'Converted', severity: 'BLOCKER' }]);
});

it('starts with a warning on a default that needs the transformation, and not at all on one that is wrong', async () => {
  const withDefault = (given: any) =>
    startHost({ settings: [defineSetting({ name: 'printer', schema: s.json(Initialised), default: given })] });
  const started = await withDefault({});
  expect(started.logs.filter(({ level }) => level === 'warn')).toMatchObject([
    { text: expect.stringContaining('default of printer') },
  ]);
  expect(await started.settings.audit({ domain: 'acme' })).toMatchObject([{ code: 'DOUBTFUL_RULE' }]);
  await expect(withDefault({ port: 'x' })).rejects.toThrow('default breaks its own rules');
});
