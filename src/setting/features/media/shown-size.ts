// The size in which a browser shows an image. Where browsers differ, this follows Chromium, which ignores the EXIF orientation of WebP.
import { avifSize, type Size } from './avif-size';
import { GIF_EXTENSION, gifBlocks, jpegSegments, pngChunks } from './image-parts';

const ORIENTATION_TAG = 0x0112;

/** Throws if the image is damaged. */
export function shownSize(bytes: Buffer, type: string): Size {
  if (type === 'image/avif') return avifSize(bytes);
  const { imageSize } = require('image-size') as typeof import('image-size');
  const { width, height } = imageSize(bytes);
  if (type === 'image/gif') return withFirstFrame({ width, height }, bytes);
  const exif = type === 'image/jpeg' ? exifOfJpeg(bytes) : type === 'image/png' ? exifOfPng(bytes) : undefined;
  return exif && isOnItsSide(exif) ? { width: height, height: width } : { width, height };
}

function exifOfJpeg(bytes: Buffer): Buffer | undefined {
  for (const { marker, at, end } of jpegSegments(bytes)) {
    if (marker === 0xe1 && bytes.toString('latin1', at + 4, at + 9) === 'Exif\0') return bytes.subarray(at + 10, end);
  }
  return undefined;
}

/** Browsers ignore EXIF data that follows the pixels. */
function exifOfPng(bytes: Buffer): Buffer | undefined {
  for (const { type, body } of pngChunks(bytes)) {
    if (type === 'IDAT') break;
    if (type === 'eXIf') return body;
  }
  return undefined;
}

/** Orientations 5 to 8 turn the picture by a quarter. Damaged EXIF data turns nothing. */
function isOnItsSide(exif: Buffer): boolean {
  const little = exif[0] === 0x49;
  const read = (at: number, size: number): number =>
    at + size > exif.length ? 0 : little ? exif.readUIntLE(at, size) : exif.readUIntBE(at, size);
  const directory = read(4, 4);
  for (let n = 0; read(2, 2) === 42 && n < read(directory, 2); n++) {
    const entry = directory + 2 + 12 * n;
    if (read(entry, 2) === ORIENTATION_TAG) return [5, 6, 7, 8].includes(read(entry + 8, 2));
  }
  return false;
}

/** A GIF's canvas grows to hold its first frame. */
function withFirstFrame(canvas: Size, bytes: Buffer): Size {
  let at = 0;
  for (at of gifBlocks(bytes)) if (bytes[at] !== GIF_EXTENSION) break;
  const [left = 0, top = 0, width = 0, height = 0] = [1, 3, 5, 7].map((offset) => bytes.readUInt16LE(at + offset));
  return { width: Math.max(canvas.width, left + width), height: Math.max(canvas.height, top + height) };
}
