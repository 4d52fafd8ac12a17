import { type ArgumentsHost, Catch, Controller, Get, Inject, Param } from '@nestjs/common';
import request from 'supertest';
import { describe, expect, it } from 'vitest';
import { defineSetting, s, SettingError, type SettingErrorCode, SettingService } from '../../src';
import { PLATFORMS, startHost } from '../support/host';

const limit = defineSetting({ name: 'limit', schema: s.integer().max(10) });

@Controller()
class OwnController {
  constructor(@Inject(SettingService) private readonly settings: SettingService) {}

  @Get('set')
  set() {
    return this.settings.set(limit, 11, { domain: 'acme' });
  }

  @Get('throw/:code')
  throw(@Param('code') code: SettingErrorCode) {
    throw new SettingError(code, 'Told', [], { cause: new Error('hunter2') });
  }
}

describe.each(PLATFORMS)("a SettingError in the host's own controller, on %s", (platform) => {
  const own = { platform, settings: [limit], controllers: [OwnController] };

  it('answers with its status and violations, and without its cause', async () => {
    const { url } = await startHost({ ...own, bare: true });
    expect((await request(url).get('/set').expect(400)).body).toEqual({
      statusCode: 400,
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('10'),
      violations: [expect.objectContaining({ name: 'limit', code: 'MAX' })],
    });
    for (const [code, statusCode] of Object.entries({
      UNAUTHENTICATED: 401,
      FORBIDDEN: 403,
      NOT_FOUND: 404,
      CONFLICT: 409,
      INTERNAL_SERVER_ERROR: 500,
      SERVICE_UNAVAILABLE: 503,
    })) {
      await request(url)
        .get(`/throw/${code}`)
        .expect(statusCode, { statusCode, code, message: 'Told', violations: [] });
    }
  });

  it("has its status in the host's catch-all filter", async () => {
    const { body } = await request((await startHost(own)).url)
      .get('/v1/set')
      .expect(400);
    expect(body.caughtByHost.violations).toMatchObject([{ code: 'MAX' }]);
  });

  it("still goes to the host's filter for it", async () => {
    @Catch(SettingError)
    class OwnFilter {
      catch(error: SettingError, host: ArgumentsHost) {
        host.switchToHttp().getResponse().status(422).send({ own: error.code });
      }
    }
    const { url } = await startHost({ ...own, bare: true, configure: (app) => app.useGlobalFilters(new OwnFilter()) });
    await request(url).get('/set').expect(422, { own: 'BAD_USER_INPUT' });
  });
});

it('is an Error whose JSON has its name, code and violations only', () => {
  const cause = { password: 'hunter2' };
  const error = new SettingError('CONFLICT', 'Told', [], { cause });
  expect([error instanceof Error, error.message, error.cause, String(error)]).toEqual([
    true,
    'Told',
    cause,
    'SettingError: Told',
  ]);
  expect(error.stack).toMatch(/^SettingError: Told/);
  expect(JSON.parse(JSON.stringify(error))).toEqual({ name: 'SettingError', code: 'CONFLICT', violations: [] });
});
