import { boxesIn } from './boxes';

/** The libraries read an image's header only. These follow its structure to the end, where a cut-off file falls short. */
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
  for (let at = 8; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    const chunk = bytes.toString('latin1', at + 4, at + 8);
    if (chunk === 'IEND') return pixels;
    pixels ||= chunk === 'IDAT';
  }
  return false;
}

/** By segments, as a thumbnail in the header has an end marker of its own. */
function jpeg(bytes: Buffer): boolean {
  for (let at = 2; at + 4 <= bytes.length && bytes[at] === 0xff;) {
    if (bytes[at + 1] === 0xda) return bytes.includes(Buffer.from([0xff, 0xd9]), at);
    at += bytes[at + 1] === 0xff ? 1 : 2 + bytes.readUInt16BE(at + 2);
  }
  return false;
}

function gif(bytes: Buffer): boolean {
  const paletteBytes = (flags = 0): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);
  let at = 13 + paletteBytes(bytes[10]);
  while (bytes[at] === 0x21 || bytes[at] === 0x2c) {
    at += bytes[at] === 0x21 ? 2 : 11 + paletteBytes(bytes[at + 9]);
    for (let size = bytes[at++]; size; size = bytes[at++]) at += size;
  }
  return bytes[at] === 0x3b;
}

function boxes(bytes: Buffer): boolean {
  let [data, last] = [false, 0];
  for (const { type, end } of boxesIn(bytes)) [data, last] = [data || type === 'mdat', end];
  return data && last === bytes.length;
}
