import { Controller, Get, Inject, Post, Req, Res, UseFilters, UseGuards, VERSION_NEUTRAL } from '@nestjs/common';
import { MEDIA_OPERATIONS } from '../../../contract/features/media';
import { MUTATION, QUERY } from '../../../contract/privileges';
import { SettingConfig } from '../../config/options';
import { SettingError } from '../../model/setting-error';
import { Authenticator } from '../../transport/auth/authenticator';
import type { Answer } from '../../transport/call';
import { Exchanges } from '../../transport/http/exchanges';
import { HostGuardsGuard } from '../../transport/http/host-guards.guard';
import {
  hasVersion,
  type HttpReply,
  type HttpRequest,
  nodeRequest,
  nodeResponse,
  parseQuery,
} from '../../transport/http/platform';
import { MediaRefusalFilter } from '../../transport/http/refusal.filter';
import { sendStream } from '../../transport/http/send-pieces';
import { readChunks } from '../../transport/http/unparsed-bodies';
import { InSwagger, SwaggerTag } from '../../transport/rest/openapi/swagger';
import { levelIn } from '../../transport/rest/read-query';
import { pathParameter, type RestRoute, restRoutes } from '../../transport/rest/rest-route';
import { refuseForeignPage } from './cross-site';
import { downloadHeaders, parseRange } from './media-headers';
import { CHUNK_BYTES, MediaStore } from './media-store';

const [UPLOAD, DOWNLOAD] = restRoutes(MEDIA_OPERATIONS) as [RestRoute, RestRoute];

/**
 * The media routes, whose path comes from the module's options. They answer by themselves, so that a host's interceptors cannot wrap a file. Swagger
 * makes operation ids from the class's name, so this class's name must differ from the names of the host's controllers.
 */
@Controller({ version: VERSION_NEUTRAL })
@UseFilters(MediaRefusalFilter)
@UseGuards(HostGuardsGuard)
@SwaggerTag()
export class SettingMediaController {
  constructor(
    @Inject(Authenticator) private readonly authenticator: Authenticator,
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Exchanges) private readonly exchanges: Exchanges,
    @Inject(MediaStore) private readonly media: MediaStore,
  ) {}

  @Post()
  @InSwagger(UPLOAD)
  async upload(@Req() request: HttpRequest, @Res() reply: HttpReply): Promise<void> {
    const caller = await this.authenticator.admit(request, MUTATION, true);
    refuseForeignPage(request, reply);
    const query = parseQuery(request);
    const setting = query.get('setting');
    if (!setting)
      throw new SettingError('BAD_USER_INPUT', 'Name the setting, as in ?setting=company-logo&fileName=logo.png.');
    const claim = this.exchanges.claim(caller.domainId, nodeRequest(request), nodeResponse(reply));
    const { uploadTimeoutMs: timeoutMs, mediaBytes: most } = this.config.limits;
    const file = {
      setting,
      fileName: query.get('fileName') ?? '',
      level: levelIn(
        { kind: query.get('kind') ?? undefined, id: query.get('id') ?? undefined },
        query.get('partnerDomainId') || undefined,
      ),
      statedBytes: Number(request.headers['content-length'] ?? 0),
      chunks: readChunks(nodeRequest(request), {
        timeoutMs,
        most,
        reserve: (bytes) => claim.reserve(bytes, { streamed: true }),
      }),
    };
    const reference: Answer<'uploadFile'> = await claim.during(() => this.media.store(caller, file));
    reply.status(201).send(reference);
  }

  @Get(':id')
  @InSwagger(DOWNLOAD)
  async download(@Req() request: HttpRequest, @Res() reply: HttpReply): Promise<void> {
    // `@Param` is not used, as it would hand the id to the host's pipes.
    const id = pathParameter(request, 'id');
    const caller = await this.authenticator.admit(request, QUERY, true);
    const file = await this.media.open(caller, id);
    const claim = this.exchanges.claim(caller.domainId, nodeRequest(request), nodeResponse(reply));
    const headers = downloadHeaders(file);
    // Room is reserved before any header is set, as a refusal must not have the file's headers. A download holds the chunk that it sends and the next.
    if (!hasVersion(request, headers.etag as string))
      await claim.reserve(Math.min(file.size, 2 * CHUNK_BYTES), { streamed: true });
    for (const [name, value] of Object.entries(headers)) reply.header(name, value);
    const { 'if-range': basis = headers.etag, range: wanted } = request.headers;
    if (hasVersion(request, headers.etag as string)) return void reply.status(304).send();

    const range = basis === headers.etag ? parseRange(wanted, file.size) : undefined;
    if (range === 'unsatisfiable') return void reply.status(416).header('content-range', `bytes */${file.size}`).send();
    if (range) reply.status(206).header('content-range', `bytes ${range.start}-${range.end}/${file.size}`);
    reply.header('content-length', String(range ? range.end - range.start + 1 : file.size));
    await sendStream(reply, file.stream(range));
  }
}
