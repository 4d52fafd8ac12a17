import type { BuiltInFeature } from '../../transport/feature';
import { MediaStore } from './media-store';
import { MediaSweeper } from './media-sweeper';

/** Uploaded files. `MediaModule` serves their routes, where an application has a media setting. */
export const mediaFeature: BuiltInFeature = { providers: [MediaStore, MediaSweeper] };
