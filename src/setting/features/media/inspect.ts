import type { VideoTrack } from 'mediainfo.js';
import type { MediaReference } from '../../../rules';
import { encodingOfText } from '../../support/text-encoding';
import { IS_WHOLE } from './is-whole';
import { shownSize } from './shown-size';
import { statesNoSize, withFinalSizes } from './streamed';

// The libraries are loaded on first use, and with `require`, as Jest refuses `import()`.

interface Facts extends Pick<MediaReference, 'type' | 'width' | 'height' | 'duration'> {
  /** Other types that the file can count as: CSV is also plain text, and an SVG is also XML. */
  alternatives?: string[];
}

/** The types that browsers name differently from file-type. */
const ALIASES: Readonly<Record<string, string>> = {
  'image/apng': 'image/png',
  'audio/x-m4a': 'audio/mp4',
  'video/x-m4v': 'video/mp4',
};

/** Finds a file's type and measures from its content. `damaged` is the type of a file that begins well, but is cut off or broken. */
export async function inspect(bytes: Buffer, fileName: string): Promise<Facts | { damaged: string }> {
  const { fileTypeFromBuffer } = require('../../support/file-type') as typeof import('../../support/file-type');
  const found = await fileTypeFromBuffer(bytes).catch(() => undefined);
  const mime = found?.mime.split(';')[0];
  const type = ALIASES[mime ?? ''] ?? mime ?? 'application/octet-stream';
  const encoding = encodingOfText(bytes);
  if (!encoding) return inspectBinary(bytes, type);

  // Compressed sound, such as a few frames of AAC, may by chance consist only of bytes that are valid in text.
  const recording = encoding === '8-bit' && isRecording(type) ? await inspectRecording(bytes, type) : undefined;
  if (recording) return recording;
  const { typesOfText } = require('./text-types') as typeof import('./text-types');
  const [usual, ...alternatives] = typesOfText(bytes, encoding, mime, fileName);
  return { type: usual as string, alternatives };
}

const isRecording = (type: string): boolean => /^(audio|video)\//.test(type);

async function inspectBinary(bytes: Buffer, type: string): Promise<Facts | { damaged: string }> {
  if (isRecording(type))
    return (await inspectRecording(type === 'audio/wav' ? withFinalSizes(bytes) : bytes, type)) ?? { damaged: type };
  return IS_WHOLE[type] ? (inspectImage(bytes, type) ?? { damaged: type }) : { type };
}

function inspectImage(bytes: Buffer, type: string): Facts | undefined {
  try {
    if (!IS_WHOLE[type]?.(bytes)) return undefined;
    const { width, height } = shownSize(bytes, type);
    return width > 0 && height > 0 ? { type, width, height } : undefined;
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
  const streamed = statesNoSize(bytes);
  const cutOff = general?.extra?.IsTruncated === 'Yes' && !streamed;
  if (cutOff || !(video ?? tracks.some((track) => track['@type'] === 'Audio'))) return undefined;
  // A container's type does not tell whether it holds a picture.
  const type = container.replace(/^\w+/, video ? 'video' : 'audio');
  // A duration of zero was never filled in, and must not count as a short duration.
  return { type, ...(video && videoSize(video)), duration: (!streamed && general?.Duration) || undefined };
}

/** A browser stretches pixels that are not square, and then turns the picture. */
function videoSize({ Width, Height, PixelAspectRatio, Rotation }: VideoTrack): Pick<Facts, 'width' | 'height'> {
  const ratio = PixelAspectRatio || 1;
  const [width, height] = [
    Width && Math.round(Width * Math.max(1, ratio)),
    Height && Math.round(Height / Math.min(1, ratio)),
  ];
  return Math.abs(Number(Rotation)) % 180 === 90 ? { width: height, height: width } : { width, height };
}
