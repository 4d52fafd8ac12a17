import { Module } from '@nestjs/common';
import { MediaController } from './media.controller';
import { UntouchedUploads } from './untouched-uploads';

/** Each feature with a media setting imports it. It is static, so that Nest makes it once. */
@Module({ controllers: [MediaController], providers: [UntouchedUploads] })
export class MediaModule {}
