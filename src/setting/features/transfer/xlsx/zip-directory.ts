// The central directory at the end of a ZIP archive is the only true list of its files. A reader that scans from the start, as
// fflate's `Unzip` does, takes the files of an embedded archive for the outer one's.
const END = Buffer.from('504b0506', 'hex');
const ZIP64_LOCATOR = 0x07064b50;
const ENTRY = 0x02014b50;
/** A field has this value if its real number stands in the Zip64 field. */
const IN_ZIP64 = 0xffffffff;

export interface ZipEntry {
  name: string;
  /** 0 if the file is stored uncompressed, 8 for deflate. */
  method: number;
  crc: number;
  /** The unpacked size, as the archive states it. */
  size: number;
  packed: Buffer;
}

/** Throws if the archive is damaged. The `Buffer` itself throws for a read past its end. */
export function* zipEntries(bytes: Buffer): Generator<ZipEntry> {
  const end = bytes.lastIndexOf(END);
  if (end === -1) throw new Error('The archive is cut short.');
  const isZip64 = end >= 20 && bytes.readUInt32LE(end - 20) === ZIP64_LOCATOR;
  let at = isZip64 ? readLong(bytes, readLong(bytes, end - 12) + 48) : bytes.readUInt32LE(end + 16);
  if (bytes.readUInt32LE(at) !== ENTRY) throw new Error('The archive has no directory.');

  while (bytes.readUInt32LE(at) === ENTRY) {
    const nameEnd = at + 46 + bytes.readUInt16LE(at + 28);
    const extraEnd = nameEnd + bytes.readUInt16LE(at + 30);
    const long = zip64Numbers(bytes.subarray(nameEnd, extraEnd));
    const [size, packedSize, header] = [24, 20, 42].map((field) => {
      const number = bytes.readUInt32LE(at + field);
      return number === IN_ZIP64 ? (long.shift() ?? number) : number;
    }) as [number, number, number];
    const start = header + 30 + bytes.readUInt16LE(header + 26) + bytes.readUInt16LE(header + 28);
    yield {
      name: bytes.toString('utf8', at + 46, nameEnd),
      method: bytes.readUInt16LE(at + 10),
      crc: bytes.readUInt32LE(at + 16),
      size,
      packed: bytes.subarray(start, start + packedSize),
    };
    at = extraEnd + bytes.readUInt16LE(at + 32);
  }
}

/** Reads the extra field with the id 1. It has the entry's size, packed size and offset, but only those too large for their own field. */
function zip64Numbers(extra: Buffer): number[] {
  for (let at = 0; at + 4 <= extra.length; at += 4 + extra.readUInt16LE(at + 2)) {
    if (extra.readUInt16LE(at) !== 1) continue;
    const length = Math.min(3, Math.floor(extra.readUInt16LE(at + 2) / 8));
    return Array.from({ length }, (_, n) => readLong(extra, at + 4 + 8 * n));
  }
  return [];
}

const readLong = (bytes: Buffer, at: number): number => Number(bytes.readBigUInt64LE(at));
