import { isUtf8 } from 'node:buffer';
import type { MediaReference } from '../../rules';
import { IS_WHOLE } from './is-whole';

// The libraries are loaded on first use, and with `require`, as Jest refuses `import()`.

export type Facts = Pick<MediaReference, 'type' | 'width' | 'height' | 'duration'>;

/** As browsers name them. */
const ALIASES: Readonly<Record<string, string>> = {
  'image/apng': 'image/png',
  'audio/x-m4a': 'audio/mp4',
  'video/x-m4v': 'video/mp4',
};

/** What the content is, whatever it is called. `damaged` names the format that it begins as and does not live up to. */
export async function inspect(bytes: Buffer): Promise<Facts | { damaged: string }> {
  const { fileTypeFromBuffer } = require('./file-type') as typeof import('./file-type');
  const found = await fileTypeFromBuffer(bytes).catch(() => undefined);
  const mime = found?.mime.split(';')[0];
  // A few formats are known by two or three letters, with which a text may also begin.
  const text = isUtf8(bytes) && !bytes.includes(0);
  if (!mime || (text && /^(image|audio|video)\//.test(mime)))
    return { type: text ? 'text/plain' : 'application/octet-stream' };

  const type = ALIASES[mime] ?? mime;
  if (/^(audio|video)\//.test(type)) return (await inspectRecording(bytes, type)) ?? { damaged: type };
  return IS_WHOLE[type] ? (inspectImage(bytes, type) ?? { damaged: type }) : { type };
}

function inspectImage(bytes: Buffer, type: string): Facts | undefined {
  const { imageSize } = require('image-size') as typeof import('image-size');
  try {
    if (!IS_WHOLE[type]?.(bytes)) return undefined;
    const { width, height, orientation = 1 } = imageSize(bytes);
    if (!(width > 0 && height > 0)) return undefined;
    return orientation >= 5 ? { type, width: height, height: width } : { type, width, height };
  } catch {
    return undefined;
  }
}

async function inspectRecording(bytes: Buffer, container: string): Promise<Facts | undefined> {
  const { mediaInfoFactory } = require('mediainfo.js') as typeof import('mediainfo.js');
  const reader = await mediaInfoFactory();
  const result = await reader
    .analyzeData(bytes.length, (size, offset) => bytes.subarray(offset, offset + size))
    .catch(() => undefined);
  reader.close();
  const tracks = result?.media?.track ?? [];
  const general = tracks.find((track) => track['@type'] === 'General');
  const video = tracks.find((track) => track['@type'] === 'Video');
  if (general?.extra?.IsTruncated === 'Yes' || !(video ?? tracks.some((track) => track['@type'] === 'Audio')))
    return undefined;

  const [width, height] =
    Number(video?.Rotation) % 180 === 90 ? [video?.Height, video?.Width] : [video?.Width, video?.Height];
  // A container's type does not tell whether it holds a picture.
  return { type: container.replace(/^\w+/, video ? 'video' : 'audio'), width, height, duration: general?.Duration };
}
