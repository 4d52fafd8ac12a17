import type { ServerResponse } from 'node:http';
import { pipeline } from 'node:stream/promises';
import { Controller, Get, Inject, Post, Req, Res, UseFilters, UseGuards, VERSION_NEUTRAL } from '@nestjs/common';
import { Authenticator } from '../api/authenticator';
import { MUTATION, QUERY } from '../core/caller';
import { SettingConfig } from '../core/options';
import { SettingError } from '../core/setting-error';
import { MediaStore } from '../media/media-store';
import { refuseForeignPage } from './cross-site';
import { HostGuardsGuard } from './host-guards.guard';
import { headersOf, rangeOf } from './media-headers';
import { MEDIA_OPERATIONS } from './openapi/operations';
import { InSwagger, SwaggerTag } from './openapi/swagger';
import { hasVersion, type HttpReply, type HttpRequest, rawOf, searchOf } from './platform';
import { MediaRefusalFilter } from './refusal.filter';
import { levelIn } from './rest/read-query';
import { MEDIA_ID_PARAMETER } from './route-paths';
import { chunksOf } from './unparsed-bodies';

/**
 * Its path comes from the module's options. It answers by itself, so that a host's interceptors cannot wrap a file.
 * Swagger makes operation ids from the class's name, so that must differ from the names of the host's controllers.
 */
@Controller({ version: VERSION_NEUTRAL })
@UseFilters(MediaRefusalFilter)
@UseGuards(HostGuardsGuard)
@SwaggerTag()
export class SettingMediaController {
  constructor(
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(MediaStore) private readonly media: MediaStore,
  ) {}

  @Post()
  @InSwagger(MEDIA_OPERATIONS.uploadFile)
  async upload(@Req() request: HttpRequest, @Res() reply: HttpReply): Promise<void> {
    const caller = await this.authenticator.admit(request, MUTATION, true);
    refuseForeignPage(request, reply);
    const query = searchOf(request);
    const setting = query.get('setting');
    if (!setting)
      throw new SettingError('BAD_USER_INPUT', 'Name the setting, as in ?setting=company-logo&fileName=logo.png.');
    const reference = await this.media.store(caller, {
      setting,
      fileName: query.get('fileName') ?? '',
      level: levelIn(
        { kind: query.get('kind') ?? undefined, id: query.get('id') ?? undefined },
        query.get('partnerDomainId') || undefined,
      ),
      statedBytes: Number(request.headers['content-length'] ?? 0),
      chunks: chunksOf(rawOf(request), this.config.limits.uploadTimeoutMs),
    });
    reply.status(201).send(reference);
  }

  @Get(':id')
  @InSwagger(MEDIA_OPERATIONS.downloadFile)
  async download(@Req() request: HttpRequest, @Res() reply: HttpReply): Promise<void> {
    // Not by `@Param`, which would hand the id to the host's pipes.
    const id = request.params[MEDIA_ID_PARAMETER] as string;
    const file = await this.media.open(await this.authenticator.admit(request, QUERY, true), id);
    const headers = headersOf(file);
    for (const [name, value] of Object.entries(headers)) reply.header(name, value);
    const { 'if-range': basis = headers.etag, range: wanted } = request.headers;
    if (hasVersion(request, headers.etag as string)) return void reply.status(304).send();

    const range = basis === headers.etag ? rangeOf(wanted, file.size) : undefined;
    if (range === 'unsatisfiable') return void reply.status(416).header('content-range', `bytes */${file.size}`).send();
    if (range) reply.status(206).header('content-range', `bytes ${range.start}-${range.end}/${file.size}`);
    reply.header('content-length', String(range ? range.end - range.start + 1 : file.size));
    // A failure half-way can only end the connection, which the pipeline does.
    if (reply.raw) await reply.send(file.stream(range));
    else await pipeline(file.stream(range), reply as unknown as ServerResponse).catch(() => undefined);
  }
}
