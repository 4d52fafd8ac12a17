import { Inject, Module, Optional } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { SettingConfig, withoutRoot } from '../core/options';
import { SettingMediaController } from './media.controller';
import { keepParsersOff } from './unparsed-bodies';

/** Each feature with a media setting imports it. It is static, so that Nest makes it once. */
@Module({ controllers: [SettingMediaController] })
export class MediaModule {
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
}
