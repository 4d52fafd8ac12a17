import {
  applyDecorators,
  Controller,
  type DynamicModule,
  Get,
  Inject,
  Module,
  Req,
  Res,
  type Type,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import { ApplicationConfig, ModuleRef } from '@nestjs/core';
import { hasVersion, type HttpReply, type HttpRequest, varyBy } from '../setting/transport/http/platform';
import { servedPaths } from '../setting/transport/http/served-paths';
import { NotInSwagger } from '../setting/transport/rest/openapi/swagger';
import { choosePageApi } from './page-api';
import { PAGE_FILE_NAMES, type PageFile, type PageFileName, readPageFile } from './page-files';
import { CONTENT_SECURITY_POLICY, pageHtml } from './page-html';
import type { SettingUiOptions } from './setting-ui.options';

/** Matches an `Accept-Encoding` header that allows gzip. `gzip;q=0` forbids it. */
const ACCEPTS_GZIP = /\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))/i;

/** Serves the settings page. The page holds no data: it asks the API with its visitor's credentials. */
@Module({})
export class SettingUiModule {
  static register(options: SettingUiOptions = {}): DynamicModule {
    return { module: SettingUiModule, controllers: [createController(options)] };
  }
}

function createController(options: SettingUiOptions): Type {
  const lastSegment = ({ url }: HttpRequest): string => url.split('?')[0]?.split('/').at(-1) ?? '';
  const HostDecorators = applyDecorators(...(options.decorators ?? []));

  @Controller({ path: options.path ?? 'settings', version: VERSION_NEUTRAL })
  @NotInSwagger()
  class SettingPageController {
    private readonly files = new Map<PageFileName, PageFile>();

    constructor(
      @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
      @Inject(ApplicationConfig) private readonly application: ApplicationConfig,
    ) {}

    @Get()
    @HostDecorators
    page(@Req() request: HttpRequest, @Res() reply: HttpReply): void {
      const api = choosePageApi(servedPaths(this.moduleRef, this.application), options.endpoint, request.params);
      const folder = lastSegment(request);
      reply.header('content-security-policy', CONTENT_SECURITY_POLICY).header('referrer-policy', 'no-referrer');
      withContentHeaders(reply, 'text/html; charset=utf-8').send(
        pageHtml(folder ? `./${folder}/` : './', api, options),
      );
    }

    @Get(PAGE_FILE_NAMES)
    @HostDecorators
    async file(@Req() request: HttpRequest, @Res() reply: HttpReply): Promise<void> {
      // Express also matches another case, and a closing slash.
      const name = PAGE_FILE_NAMES.find((candidate) => candidate === lastSegment(request));
      if (!name) return void reply.status(404).send();
      const file = this.files.get(name) ?? (await readPageFile(name));
      this.files.set(name, file);

      varyBy(withContentHeaders(reply, file.type), 'accept-encoding').header('etag', file.etag);
      if (hasVersion(request, file.etag)) reply.status(304).send();
      else if (ACCEPTS_GZIP.test(request.headers['accept-encoding'] ?? ''))
        reply.header('content-encoding', 'gzip').send(file.gzipped);
      else reply.send(file.plain);
    }
  }
  return SettingPageController;
}

function withContentHeaders(reply: HttpReply, type: string): HttpReply {
  return reply
    .header('content-type', type)
    .header('x-content-type-options', 'nosniff')
    .header('cache-control', 'no-cache');
}
