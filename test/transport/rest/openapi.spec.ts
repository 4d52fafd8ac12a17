import { Controller, Post } from '@nestjs/common';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Validator } from '@seriousme/openapi-schema-validator';
import { getNamedType, type GraphQLObjectType, isEnumType, isNonNullType } from 'graphql';
import request from 'supertest';
import { describe, expect, it } from 'vitest';
import { SettingUiModule } from '../../../src';
import { SCHEMA } from '../../support/apis';
import { examples, PLATFORMS, startHost } from '../../support/host';
import { png, upload } from '../../support/media';
import { expectDocumented } from '../../support/openapi';

const routesOf = ({ paths }: any) =>
  Object.entries<any>(paths)
    .flatMap(([path, item]) => Object.keys(item).map((method) => `${method} ${path}`))
    .sort();

describe.each(PLATFORMS)('OpenAPI on %s', (platform) => {
  async function start(configure?: (app: any) => void) {
    const imports = [...examples(), SettingUiModule.register()];
    const host = await startHost({ platform, options: { rest: true, graphql: false }, imports, configure });
    const address = `${host.url}/settings/api/openapi.json`;
    return { ...host, address, document: (await request(address).get('').expect(200)).body };
  }

  it('is a valid document of version 3.1, which needs no sign-in and describes the media routes too', async () => {
    const { document, address, client } = await start();
    const validator = new Validator();
    expect([await validator.validate(document), validator.version]).toEqual([{ valid: true }, '3.1']);
    expect(JSON.stringify(document)).not.toContain('nullable');
    expect(routesOf(document)).toEqual(
      expect.arrayContaining(['put /api/settings/api/values/{name}', 'post /api/settings/media']),
    );
    await expectDocumented(address, await upload(client(), 'company-logo', png(2, 2)).expect(201));
    await expectDocumented(address, await upload(client(), 'company-logo', png(2, 2, 3_000_000)).expect(413));
  });

  it("puts the same routes, with their schemas, in the host's Swagger document, before the start and after", async () => {
    const create = (app: any) => SwaggerModule.createDocument(app, new DocumentBuilder().build());
    let before!: object;
    const { app, document } = await start((starting) => (before = create(starting)));
    const swagger: any = create(app);
    expect(swagger).toEqual(before);
    expect(routesOf(swagger).filter((route) => !route.includes('/v1/'))).toEqual(routesOf(document));
    expect(await new Validator().validate(JSON.parse(JSON.stringify(swagger)))).toEqual({ valid: true });

    const { parameters, requestBody, responses, tags } = swagger.paths['/api/settings/api/values/{name}'].put;
    expect([tags, parameters.map(({ name }: any) => name)]).toEqual([['Settings'], ['name', 'kind', 'id']]);
    const component = ({ content }: any) =>
      swagger.components.schemas[content['application/json'].schema.$ref.split('/').at(-1)];
    expect(component(requestBody).properties.value).toMatchObject({ type: 'string', nullable: true });
    expect(component(responses[200]).required).toContain('revision');
    expect(component(responses[400]).required).toContain('violations');
    expect(Object.keys(swagger.components.schemas)).toEqual(
      expect.arrayContaining(Object.keys(document.components.schemas)),
    );
  });
});

it("shares no operation id with a host's own MediaController, and suits a Swagger document of version 3.1", async () => {
  @Controller('files')
  class MediaController {
    @Post()
    upload() {}
  }
  const options = { rest: true, graphql: false };
  const { app } = await startHost({ options, imports: examples(), controllers: [MediaController], bare: true });
  const text = JSON.stringify(
    SwaggerModule.createDocument(app, new DocumentBuilder().setOpenAPIVersion('3.1.0').build()),
  );
  const ids = text.match(/"operationId":"\w+"/g)!;
  expect(ids).toEqual([...new Set(ids)]);
  expect(text).not.toContain('nullable');
});

it('gives the real paths of routes that the host keeps out of its global prefix', async () => {
  const host = await startHost({
    options: { rest: true, graphql: false },
    imports: [...examples(), SettingUiModule.register()],
    configure: (app) => app.setGlobalPrefix('outer', { exclude: ['settings/{*path}'] }),
  });
  const get = (path: string) => request(host.origin).get(path).set(host.client().headers).expect(200);
  expect((await get('/settings/api/context')).body).toMatchObject({
    mediaPath: '/settings/media',
    eventsPath: '/settings/api/events',
  });
  expect(routesOf((await get('/settings/api/openapi.json')).body)).toContain('post /settings/media');
  expect((await get('/settings')).text).toContain('"/settings/api"');
});

it('describes each GraphQL type that it shares with the same fields, nulls and choices', async () => {
  const { url } = await startHost({ options: { rest: true } });
  const { body } = await request(url).get('/settings/api/openapi.json');
  const shared = Object.entries<any>(body.components.schemas).filter(([name]) => SCHEMA.getType(name));
  expect(shared.length).toBeGreaterThan(10);
  for (const [name, { properties }] of shared) {
    const fields = Object.values((SCHEMA.getType(name) as GraphQLObjectType).getFields());
    expect(Object.keys(properties).sort(), name).toEqual(fields.map((field) => field.name).sort());
    for (const { name: field, type } of fields.filter((it) => getNamedType(it.type).name !== 'SettingJson')) {
      const named = getNamedType(type);
      const choices = isEnumType(named)
        ? named
            .getValues()
            .map((it) => it.name)
            .sort()
        : undefined;
      const nullable = 'anyOf' in properties[field] || Array.isArray(properties[field].type);
      expect([nullable, properties[field].enum?.filter(Boolean).toSorted()], `${name}.${field}`).toEqual([
        !isNonNullType(type),
        choices,
      ]);
    }
  }
});
