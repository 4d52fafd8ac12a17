import { type Box, boxesIn, boxIn } from './boxes';

export interface Size {
  width: number;
  height: number;
}

/** A property's index has 15 bits. */
const MOST_PROPERTIES = 0x7fff;

/** The size of the primary image, cropped and rotated. The file may also hold tiles, a thumbnail and an alpha plane. Throws if it is damaged. */
export function avifSize(bytes: Buffer): Size {
  const properties = primaryProperties(boxIn(bytes, 'meta'));
  const [extent, aperture, rotation] = ['ispe', 'clap', 'irot'].map((type) => properties.get(type));
  if (!extent) return trackSize(bytes);
  const whole = { width: extent.readUInt32BE(4), height: extent.readUInt32BE(8) };
  const { width, height } = (aperture && cropped(whole, aperture)) ?? whole;
  return (rotation?.[0] ?? 0) % 2 === 1 ? { width: height, height: width } : { width, height };
}

function primaryProperties(meta: Buffer | undefined): Map<string, Buffer> {
  const [primary, container] = [boxIn(meta, 'pitm', 4), boxIn(meta, 'iprp', 4)];
  const links = boxIn(container, 'ipma');
  const found = new Map<string, Buffer>();
  if (!primary || !links) return found;
  const all: Box[] = [];
  for (const box of boxesIn(boxIn(container, 'ipco'))) if (all.push(box) === MOST_PROPERTIES) break;

  const wanted = primary.readUIntBE(4, primary[0] === 0 ? 2 : 4);
  const [idBytes, indexBytes] = [links[0] === 0 ? 2 : 4, links.readUInt32BE(0) % 2 === 1 ? 2 : 1];
  for (let at = 8; at < links.length;) {
    const [id, count] = [links.readUIntBE(at, idBytes), links.readUInt8(at + idBytes)];
    at += idBytes + 1;
    for (let n = 0; n < count && id === wanted; n++) {
      // The highest bit says whether a reader may ignore the property.
      const property = all[(links.readUIntBE(at + n * indexBytes, indexBytes) % 2 ** (8 * indexBytes - 1)) - 1];
      if (property) found.set(property.type, property.body);
    }
    at += count * indexBytes;
  }
  return found;
}

/** Browsers crop only where the top left corner stays in its place. The offsets are those of the centre. */
function cropped(whole: Size, aperture: Buffer): Size | undefined {
  const [width = 0, height = 0, x, y] = [0, 8, 16, 24].map(
    (at) => aperture.readInt32BE(at) / aperture.readInt32BE(at + 4),
  );
  const inCorner = x === (width - whole.width) / 2 && y === (height - whole.height) / 2;
  const isValid = Number.isInteger(width) && Number.isInteger(height) && width <= whole.width && height <= whole.height;
  return inCorner && isValid ? { width, height } : undefined;
}

/** An animation need not have a still image. A track's header ends with its size. */
function trackSize(bytes: Buffer): Size {
  const header = boxIn(boxIn(boxIn(bytes, 'moov'), 'trak'), 'tkhd') ?? Buffer.alloc(8);
  return { width: header.readUInt16BE(header.length - 8), height: header.readUInt16BE(header.length - 4) };
}
