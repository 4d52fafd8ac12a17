// The parts of PNG, JPEG and GIF files, in their order. Each walk ends where the bytes do.

export function* pngChunks(bytes: Buffer): Generator<{ type: string; body: Buffer }> {
  for (let at = 8; at + 12 <= bytes.length; at += 12 + bytes.readUInt32BE(at)) {
    yield {
      type: bytes.toString('latin1', at + 4, at + 8),
      body: bytes.subarray(at + 8, at + 8 + bytes.readUInt32BE(at)),
    };
  }
}

export const START_OF_SCAN = 0xda;

/** The last segment is the start of the scan, after which the pixels follow. */
export function* jpegSegments(bytes: Buffer): Generator<{ marker: number; at: number; end: number }> {
  for (let at = 2; at + 4 <= bytes.length && bytes[at] === 0xff;) {
    const marker = bytes.readUInt8(at + 1);
    const end = at + (marker === 0xff ? 1 : 2 + bytes.readUInt16BE(at + 2));
    yield { marker, at, end };
    if (marker === START_OF_SCAN) return;
    at = end;
  }
}

export const GIF_EXTENSION = 0x21;
const GIF_FRAME = 0x2c;

/** Yields the offset of each extension and frame, and last the offset of whatever follows them. */
export function* gifBlocks(bytes: Buffer): Generator<number> {
  const paletteBytes = (flags = 0): number => (flags & 0x80 ? 3 << ((flags & 7) + 1) : 0);
  let at = 13 + paletteBytes(bytes[10]);
  while (bytes[at] === GIF_EXTENSION || bytes[at] === GIF_FRAME) {
    yield at;
    at += bytes[at] === GIF_EXTENSION ? 2 : 11 + paletteBytes(bytes[at + 9]);
    for (let size = bytes[at++]; size; size = bytes[at++]) at += size;
  }
  yield at;
}
