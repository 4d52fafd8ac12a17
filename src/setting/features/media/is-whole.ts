import { boxesIn } from './boxes';
import { gifBlocks, jpegSegments, pngChunks, START_OF_SCAN } from './image-parts';

/** The libraries read an image's header only. These follow its structure to the end, to find a file that is cut off. */
export const IS_WHOLE: Readonly<Record<string, (bytes: Buffer) => boolean>> = {
  'image/png': png,
  'image/jpeg': jpeg,
  'image/gif': gif,
  'image/webp': (bytes) => bytes.readUInt32LE(4) + 8 <= bytes.length,
  'image/bmp': (bytes) => bytes.readUInt32LE(2) <= bytes.length,
  'image/avif': boxes,
};

function png(bytes: Buffer): boolean {
  let pixels = false;
  for (const { type } of pngChunks(bytes)) {
    if (type === 'IEND') return pixels;
    pixels ||= type === 'IDAT';
  }
  return false;
}

/** By segments, as a thumbnail in the header has an end marker of its own. */
function jpeg(bytes: Buffer): boolean {
  for (const { marker, at } of jpegSegments(bytes)) {
    if (marker === START_OF_SCAN) return bytes.includes(Buffer.from([0xff, 0xd9]), at);
  }
  return false;
}

function gif(bytes: Buffer): boolean {
  let last = 0;
  for (const at of gifBlocks(bytes)) last = at;
  return bytes[last] === 0x3b;
}

function boxes(bytes: Buffer): boolean {
  let [data, last] = [false, 0];
  for (const { type, end } of boxesIn(bytes)) [data, last] = [data || type === 'mdat', end];
  return data && last === bytes.length;
}
