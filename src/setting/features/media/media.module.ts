import { Inject, Module, type NestModule, type OnModuleInit, Optional } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { MEDIA_OPERATIONS } from '../../../contract/features/media';
import { SettingConfig, withoutRoot } from '../../config/options';
import { keepParsersOff } from '../../transport/http/unparsed-bodies';
import { routerPath, setRoutePath } from '../../transport/rest/rest-route';
import { SettingMediaController } from './media.controller';

/** Each host feature with a media setting imports this module. It is static, so that Nest makes it once. */
@Module({ controllers: [SettingMediaController] })
export class MediaModule implements NestModule, OnModuleInit {
  constructor(
    @Inject(HttpAdapterHost) host: HttpAdapterHost,
    @Inject(ApplicationConfig) application: ApplicationConfig,
    @Optional() @Inject(SettingConfig) config?: SettingConfig,
  ) {
    if (!config) throw new Error(withoutRoot('A feature'));
    keepParsersOff(host, application, {
      type: 'application/x-setting-media',
      base: config.mediaPath,
      matches: (method, path) => method === 'POST' && path === '',
    });
  }

  configure(): void {
    setRoutePath(SettingMediaController, 'download', routerPath(MEDIA_OPERATIONS.downloadFile, false));
  }

  onModuleInit(): void {
    setRoutePath(SettingMediaController, 'download', MEDIA_OPERATIONS.downloadFile.path);
  }
}
