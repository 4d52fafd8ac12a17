import { type Box, readBoxes, findBox } from './boxes';

export interface Size {
  width: number;
  height: number;
}

/** A property's index has 15 bits. */
const MOST_PROPERTIES = 0x7fff;

/** Returns the size of the primary image, cropped and rotated, and not that of a tile or a thumbnail. Throws if the file is damaged. */
export function avifSize(bytes: Buffer): Size {
  const properties = primaryProperties(findBox(bytes, 'meta'));
  const [extent, aperture, rotation] = ['ispe', 'clap', 'irot'].map((type) => properties.get(type));
  if (!extent) return trackSize(bytes);
  const whole = { width: extent.readUInt32BE(4), height: extent.readUInt32BE(8) };
  const { width, height } = (aperture && croppedSize(whole, aperture)) ?? whole;
  return (rotation?.[0] ?? 0) % 2 === 1 ? { width: height, height: width } : { width, height };
}

function primaryProperties(meta: Buffer | undefined): Map<string, Buffer> {
  const [primary, container] = [findBox(meta, 'pitm', 4), findBox(meta, 'iprp', 4)];
  const links = findBox(container, 'ipma');
  const found = new Map<string, Buffer>();
  if (!primary || !links) return found;
  const all: Box[] = [];
  for (const box of readBoxes(findBox(container, 'ipco'))) if (all.push(box) === MOST_PROPERTIES) break;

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

/** Returns the cropped size, or undefined if the crop is invalid or moves the top left corner, as browsers ignore it then. `x` and `y` move the centre. */
function croppedSize(whole: Size, aperture: Buffer): Size | undefined {
  const [width = 0, height = 0, x, y] = [0, 8, 16, 24].map(
    (at) => aperture.readInt32BE(at) / aperture.readInt32BE(at + 4),
  );
  const inCorner = x === (width - whole.width) / 2 && y === (height - whole.height) / 2;
  const isValid = Number.isInteger(width) && Number.isInteger(height) && width <= whole.width && height <= whole.height;
  return inCorner && isValid ? { width, height } : undefined;
}

/** Reads the size at the end of the first track's header, for an animation that has no still image. */
function trackSize(bytes: Buffer): Size {
  const header = findBox(findBox(findBox(bytes, 'moov'), 'trak'), 'tkhd') ?? Buffer.alloc(8);
  return { width: header.readUInt16BE(header.length - 8), height: header.readUInt16BE(header.length - 4) };
}
