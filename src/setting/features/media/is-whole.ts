import { readBoxes } from './boxes';
import { gifBlocks, jpegSegments, pngChunks, START_OF_SCAN } from './image-parts';

/** The libraries read only an image's header. These checks follow its structure to the end, to find a file that is cut off. */
export const IS_WHOLE: Readonly<Record<string, (bytes: Buffer) => boolean>> = {
  'image/png': isWholePng,
  'image/jpeg': isWholeJpeg,
  'image/gif': isWholeGif,
  'image/webp': (bytes) => bytes.readUInt32LE(4) + 8 <= bytes.length,
  'image/bmp': (bytes) => bytes.readUInt32LE(2) <= bytes.length,
  'image/avif': isWholeAvif,
};

function isWholePng(bytes: Buffer): boolean {
  let pixels = false;
  for (const { type } of pngChunks(bytes)) {
    if (type === 'IEND') return pixels;
    pixels ||= type === 'IDAT';
  }
  return false;
}

/** Looks for the end marker only after the header's segments, as a thumbnail in the header has an end marker of its own. */
function isWholeJpeg(bytes: Buffer): boolean {
  for (const { marker, at } of jpegSegments(bytes)) {
    if (marker === START_OF_SCAN) return bytes.includes(Buffer.from([0xff, 0xd9]), at);
  }
  return false;
}

function isWholeGif(bytes: Buffer): boolean {
  let last = 0;
  for (const at of gifBlocks(bytes)) last = at;
  return bytes[last] === 0x3b;
}

function isWholeAvif(bytes: Buffer): boolean {
  let [data, last] = [false, 0];
  for (const { type, end } of readBoxes(bytes)) [data, last] = [data || type === 'mdat', end];
  return data && last === bytes.length;
}
