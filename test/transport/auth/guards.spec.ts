import {
  type CanActivate,
  type ExecutionContext,
  HttpException,
  Inject,
  Injectable,
  type MiddlewareConsumer,
  Module,
  Scope,
  SetMetadata,
} from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, ContextIdFactory, Reflector, REQUEST } from '@nestjs/core';
import { jwtVerify } from 'jose';
import jwt from 'jsonwebtoken';
import { of } from 'rxjs';
import request from 'supertest';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { type SettingIdentifyInput, SettingModule, SettingUiModule } from '../../../src';
import { cleanUp } from '../../support/cleanup';
import { ADMIN, Client, newIdentity, refusal } from '../../support/client';
import { ClutterModule, RequestInfo } from '../../support/clutter';
import { examples, type Host, type HostOptions, identify, PLATFORMS, startHost } from '../../support/host';
import { png, upload } from '../../support/media';
import { AuthModule, BAD_TOKENS, bearer, identifyUser, JwtAuthGuard, SECRET, tokenOf } from '../../support/passport';
import { RestClient } from '../../support/rest';
import { connect, subscribe } from '../../support/socket';
import { tenantIn, WHO } from '../../support/tenants';

const graphql = { subscriptions: { 'graphql-ws': true } };
const withToken = ({ url }: Host, token: string) => new Client(url, newIdentity(), bearer(token));

describe.each(PLATFORMS)('an unchanged passport-jwt guard on %s', (platform) => {
  let host: Host;
  beforeAll(async () => {
    const options = { guards: [JwtAuthGuard], identify: identifyUser, rest: true };
    host = await startHost({ platform, graphql, options, imports: [AuthModule, ...examples()] });
  });

  it('signs callers in over REST, GraphQL, a WebSocket and the media routes', async () => {
    for (const tenant of ['acme', 'globex']) {
      const client = withToken(host, tokenOf(tenant));
      expect((await new RestClient(client).get('/context')).domain.id).toBe(tenant);
      expect(tenantIn((await client.post(WHO)).body)).toBe(tenant);
      expect(tenantIn(await connect(host.url, { Authorization: client.headers.authorization })(WHO))).toBe(tenant);
      expect(tenantIn(await connect(host.url, {}, client.headers)(WHO))).toBe(tenant);
      await upload(client, 'company-logo', png(2, 2)).expect(201);
    }
  });

  it('streams changes to a subscriber', async () => {
    const client = withToken(host, tokenOf('streamed'));
    const { events } = subscribe(client);
    const sent = await new RestClient(client).events();
    await expect.poll(async () => (await client.set('a', `${Math.random()}`), events[0]?.names)).toEqual(['a']);
    await expect.poll(() => sent.events[0]?.names).toEqual(['a']);
  });

  it.each([...Object.entries(BAD_TOKENS), ['missing', '']])('answers 401 to a token that is %s', async (_, token) => {
    const client = withToken(host, token);
    for (const call of [
      () => new RestClient(client).put('a', { value: '1' }),
      () => new RestClient(client).get('/events'),
    ]) {
      expect(await refusal(call())).toMatchObject({ status: 401, code: 'UNAUTHENTICATED' });
    }
    expect(tenantIn((await client.post(WHO).expect(401)).body)).toBe('UNAUTHENTICATED');
    expect(tenantIn(await connect(host.url, client.headers)(WHO))).toBe('UNAUTHENTICATED');
    await upload(client, 'company-logo', png(2, 2)).expect(401, /UNAUTHENTICATED/);
    expect(host.errors()).toEqual([]);
  });

  it('refuses a token that expires while its socket is open', async () => {
    const ask = connect(host.url, bearer(tokenOf('acme', 4)));
    expect(tenantIn(await ask(WHO))).toBe('acme');
    await expect.poll(async () => tenantIn(await ask(WHO)), { interval: 200 }).toBe('UNAUTHENTICATED');
  });
});

describe('a token that identify checks itself', () => {
  const identifyBy =
    (verify: (token: string) => unknown) =>
    async ({ headers }: SettingIdentifyInput) => {
      await verify(headers.authorization!.slice('Bearer '.length));
      return newIdentity();
    };

  it.each([
    ['jsonwebtoken', (token: string) => jwt.verify(token, SECRET)],
    ['jose', (token: string) => jwtVerify(token, Buffer.from(SECRET))],
  ])('is a 401 when %s throws for it', async (_, verify) => {
    const host = await startHost({ options: { identify: identifyBy(verify) } });
    await withToken(host, tokenOf('acme')).post(WHO).expect(200);
    for (const token of Object.values(BAD_TOKENS)) await withToken(host, token).post(WHO).expect(401);
    await expect(withToken(host, BAD_TOKENS.expired).revision()).rejects.toThrow('The token has expired.');
    expect(host.errors()).toEqual([]);
  });

  it("is the server's fault when the key is missing", async () => {
    const host = await startHost({ options: { identify: identifyBy((token) => jwt.verify(token, '')) } });
    expect((await refusal(withToken(host, tokenOf('acme')).revision())).code).toBe('INTERNAL_SERVER_ERROR');
    expect(host.errors()).toEqual([expect.stringContaining('secret or public key must be provided')]);
  });
});

describe('the option guards', () => {
  const start = (guards: any[], more: HostOptions = {}) => startHost({ graphql, options: { guards }, ...more });

  it('runs each in order, once for an operation, with an HTTP context, and then identify with the same request', async () => {
    const seen: any[] = [];
    const guard = (name: string): CanActivate => ({
      canActivate(execution) {
        const http = execution.switchToHttp();
        http.getResponse().header('x-seen', name);
        seen.push({ name, type: execution.getType(), request: http.getRequest() });
        return of(typeof execution.getHandler() === 'function' && typeof execution.getClass() === 'function');
      },
    });
    const spy = (input: SettingIdentifyInput) => (seen.push({ name: 'identify', ...input }), identify(input));
    const host = await startHost({ graphql, options: { guards: [guard('a'), guard('b')], identify: spy } });
    const client = host.client();
    const query = '{ a: settingRevision b: settingRevision }';

    for (const [ask, connectionParams] of [
      [async () => (await client.post(query)).body, undefined],
      [() => connect(host.url, client.headers)(query), client.headers],
    ] as const) {
      expect((await ask()).data).toEqual({ a: 0, b: 0 });
      const [a, b, last, ...more] = seen.splice(0);
      expect([a.name, b.name, last.name, more, a.type]).toEqual(['a', 'b', 'identify', [], 'http']);
      expect([a.request === last.request, a.request.url]).toEqual([true, '/api/graphql']);
      expect([last.context.req !== undefined, last.connectionParams]).toEqual([true, connectionParams]);
    }
  });

  it("gives a guard no gateway's header from a connection parameter, and a real header first", async () => {
    const canActivate = vi.fn<(execution: ExecutionContext) => boolean>(() => true);
    const host = await start([{ canActivate }]);
    await connect(host.url, { 'x-forwarded-user': 'root', 'x-key': 'sent' }, { 'x-key': 'real' })(WHO);
    const seen = canActivate.mock.lastCall![0].switchToHttp().getRequest();
    expect([seen.headers['x-forwarded-user'], seen.headers['x-key'], seen.get('X-Key')]).toEqual([
      undefined,
      'real',
      'real',
    ]);
  });

  it('refuses for a guard that says no or fails, and keeps a status of its own', async () => {
    const canActivate = vi.fn();
    const host = await start([{ canActivate }], { imports: examples() });
    const client = host.client();
    for (const answer of [false, undefined, of(false)]) {
      canActivate.mockResolvedValueOnce(answer).mockReturnValueOnce(answer);
      expect((await refusal(client.set('a', '1'))).code).toBe('FORBIDDEN');
      await upload(client, 'company-logo', png(2, 2)).expect(403);
    }
    canActivate.mockRejectedValueOnce(new Error('redis://hunter2'));
    expect(await refusal(client.set('a', '1'))).toMatchObject({
      code: 'INTERNAL_SERVER_ERROR',
      message: expect.not.stringContaining('hunter2'),
    });
    canActivate.mockRejectedValueOnce(new HttpException('Slow down', 429));
    await upload(client, 'company-logo', png(2, 2)).expect(429);
    expect((await host.settings.snapshot(client.identity)).revision).toBe(0);
  });

  @Injectable()
  class KeyGuard implements CanActivate {
    constructor(@Inject('KEY') private readonly key: string) {}

    canActivate(execution: ExecutionContext) {
      return execution.switchToHttp().getRequest().headers['x-key'] === this.key;
    }
  }

  @Injectable()
  class ScopedGuard implements CanActivate {
    constructor(@Inject(RequestInfo) private readonly info: RequestInfo) {}

    canActivate() {
      return this.info.request.headers['x-key'] === 'right';
    }
  }

  @Module({ providers: [{ provide: 'KEY', useValue: 'right' }] })
  class KeyModule {}

  it.each([
    ['injects what only one module has', KeyGuard, { imports: [KeyModule] }],
    ['the application provides', KeyGuard, { providers: [{ provide: KeyGuard, useValue: new KeyGuard('right') }] }],
    ['is request-scoped', ScopedGuard, { imports: [ClutterModule], providers: [ScopedGuard] }],
  ])('takes a class that %s', async (_, guard, more) => {
    const client = (await start([guard], more)).client();
    const ask = async (key: string) => tenantIn((await client.post(WHO).set('x-key', key)).body);
    expect(await Promise.all(['right', 'wrong', 'right'].map(ask))).toEqual([
      client.domain,
      'FORBIDDEN',
      client.domain,
    ]);
  });

  it.each(PLATFORMS)(
    'gives a guard the request-scoped providers that middleware has filled, on %s',
    async (platform) => {
      @Injectable({ scope: Scope.REQUEST })
      class Visit {
        key?: string;
      }

      @Injectable()
      class VisitMiddleware {
        constructor(@Inject(Visit) private readonly visit: Visit) {}

        use({ headers }: any, _: unknown, next: () => void) {
          this.visit.key = headers['x-key'];
          next();
        }
      }

      @Injectable()
      class VisitGuard {
        constructor(@Inject(Visit) private readonly visit: Visit) {}

        canActivate() {
          return this.visit.key === 'right';
        }
      }

      @Module({ providers: [Visit, VisitGuard] })
      class VisitModule {
        configure(consumer: MiddlewareConsumer) {
          consumer.apply(VisitMiddleware).forRoutes('{*path}');
        }
      }
      const options = { guards: [VisitGuard], rest: true };
      const client = (await startHost({ platform, options, imports: [VisitModule], bare: true })).client();
      const read = (key: string) =>
        request(client.url).get('/settings/api/revision').set(client.headers).set('x-key', key);
      await read('right').expect(200);
      await read('wrong').expect(403);
      expect(tenantIn((await client.post(WHO).set('x-key', 'right')).body)).toBe(client.domain);
    },
  );

  it("gives a guard the request as REQUEST, where Nest has given GraphQL's context to an interceptor", async () => {
    @Injectable({ scope: Scope.REQUEST })
    class Scoped {
      use(_: unknown, __: unknown, next: () => void) {
        next();
      }

      intercept(_: unknown, next: any) {
        return next.handle();
      }
    }

    @Injectable()
    class HeaderGuard {
      constructor(@Inject(REQUEST) private readonly given: any) {}

      canActivate() {
        return this.given.headers['x-key'] === 'right';
      }
    }

    @Module({ providers: [HeaderGuard, { provide: APP_INTERCEPTOR, useClass: Scoped, scope: Scope.REQUEST }] })
    class ScopedModule {
      configure(consumer: MiddlewareConsumer) {
        consumer.apply(Scoped).forRoutes('{*path}');
      }
    }
    const client = (
      await startHost({ options: { guards: [HeaderGuard] }, imports: [ScopedModule], bare: true })
    ).client();
    expect(tenantIn((await client.post(WHO).set('x-key', 'right')).body)).toBe(client.domain);
    expect((await client.post(WHO).set('x-key', 'wrong')).body.errors[0].extensions.code).toBe('FORBIDDEN');
  });

  it.each([
    ['a request', (given: any) => given.headers, false],
    ["GraphQL's context", (given: any) => given.req.headers, false],
    ["GraphQL's context, beside a request-scoped interceptor", (given: any) => given.req.headers, true],
  ])(
    'makes a durable guard once for each tenant, with the payload of a strategy that reads %s',
    async (_, headersOf, intercepts) => {
      const made: unknown[] = [];
      @Injectable({ scope: Scope.REQUEST, durable: true })
      class TenantGuard {
        constructor(@Inject(REQUEST) payload: { tenant: string }) {
          made.push(payload.tenant);
        }

        canActivate() {
          return true;
        }
      }
      const trees: any = { acme: ContextIdFactory.create(), globex: ContextIdFactory.create() };
      ContextIdFactory.apply({
        attach(contextId, given) {
          const tenant = headersOf(given)['x-tenant'];
          return { resolve: ({ isTreeDurable }) => (isTreeDurable ? trees[tenant] : contextId), payload: { tenant } };
        },
      });
      cleanUp(() => ContextIdFactory.apply(undefined as any));
      const useFactory = () => ({ intercept: (__: unknown, next: any) => next.handle() });
      const interceptors = intercepts ? [{ provide: APP_INTERCEPTOR, useFactory, scope: Scope.REQUEST }] : [];
      const client = (await start([TenantGuard], { providers: [TenantGuard, ...interceptors] })).client();
      for (const tenant of ['acme', 'globex', 'acme']) await client.post(WHO).set('x-tenant', tenant).expect(200);
      expect(made).toEqual(['acme', 'globex']);
    },
  );

  it('stops the start for a guard that cannot run', async () => {
    await expect(start([KeyGuard])).rejects.toThrow(/KeyGuard cannot be made.*KEY/s);
    await expect(start([ScopedGuard])).rejects.toThrow('ScopedGuard is request-scoped');
    await expect(start([KeyModule])).rejects.toThrow('KeyModule has no canActivate');
    await expect(start([undefined])).rejects.toThrow('must be a list of classes or instances');
  });

  it('stands beside the factory of forRootAsync', async () => {
    const guards = [{ canActivate: () => false }];
    const host = await startHost({ root: [SettingModule.forRootAsync({ guards, useFactory: () => ({ identify }) })] });
    expect((await refusal(host.client().revision())).code).toBe('FORBIDDEN');
    const inside = SettingModule.forRootAsync({ useFactory: () => ({ identify, guards }) });
    await expect(startHost({ root: [inside] })).rejects.toThrow('Give the option "guards" beside useFactory');
  });
});

it('shows identify what a global guard has left on a WebSocket, beside the request that opened it', async () => {
  const guard: CanActivate = {
    canActivate(execution) {
      const { req } = execution.getArgByIndex(2);
      req.user = { id: 'ada', tenantId: req.connectionParams.tenant, privileges: ADMIN };
      return true;
    },
  };
  const spy = vi.fn(identifyUser);
  const host = await startHost({
    graphql,
    options: { identify: spy },
    providers: [{ provide: APP_GUARD, useValue: guard }],
  });
  expect(tenantIn(await connect(host.url, { tenant: 'acme' })(WHO))).toBe('acme');
  const { url, headers } = spy.mock.lastCall![0].request;
  expect([url, headers.upgrade, headers.tenant]).toEqual(['/api/graphql', 'websocket', undefined]);
});

it.each(PLATFORMS)(
  "lets the page's files past a global guard with decorators, and no data, on %s",
  async (platform) => {
    @Injectable()
    class GlobalGuard extends JwtAuthGuard {
      @Inject(Reflector) private readonly reflector!: Reflector;

      override canActivate(execution: ExecutionContext) {
        return this.reflector.get('public', execution.getHandler()) ?? super.canActivate(execution);
      }
    }
    const { url } = await startHost({
      platform,
      options: { rest: true, graphql: false, identify: identifyUser },
      providers: [{ provide: APP_GUARD, useClass: GlobalGuard }],
      imports: [
        AuthModule,
        SettingUiModule.register({ decorators: [SetMetadata('public', true)] }),
        SettingUiModule.register({ path: 'guarded' }),
        ...examples(),
      ],
    });
    const statuses = ['/settings', '/settings/editor.js', '/guarded', '/guarded/editor.js', '/settings/media/a'].map(
      async (path) => (await request(url).get(path)).status,
    );
    expect(await Promise.all(statuses)).toEqual([200, 200, 401, 401, 401]);

    const read = (token: string) => request(url).get('/settings/api/revision').set(bearer(token));
    await read(tokenOf('acme')).expect(200, { revision: 0 });
    await read(BAD_TOKENS.expired).expect(401, {
      statusCode: 401,
      code: 'UNAUTHENTICATED',
      message: 'Unauthorized',
      violations: [],
    });
  },
);

it('takes the user from a global passport guard that finds the request of a GraphQL operation', async () => {
  @Injectable()
  class GlobalGuard extends JwtAuthGuard {
    override getRequest(context: ExecutionContext) {
      return context.getType<string>() === 'graphql' ? context.getArgByIndex(2).req : super.getRequest(context);
    }
  }
  const host = await startHost({
    options: { identify: identifyUser },
    imports: [AuthModule],
    providers: [{ provide: APP_GUARD, useClass: GlobalGuard }],
  });
  const ask = async (token: string) => tenantIn((await withToken(host, token).post(WHO)).body);
  expect([await ask(tokenOf('acme')), await ask(BAD_TOKENS.expired)]).toEqual(['acme', 'UNAUTHENTICATED']);
});
