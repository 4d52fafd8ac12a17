import { promisify } from 'node:util';
import { constants, crc32, inflateRaw } from 'node:zlib';
import { overLimit, type SettingLimits } from '../../../model/limits';
import type { Room } from '../../../support/claim';
import { badFile } from '../entry';
import { zipEntries, type ZipEntry } from './zip-directory';

const MOST_PARTS = 2000;

const inflate = promisify(inflateRaw);

/** A ZIP archive's files, by their names in lower case. Only the XML files have their bytes, and the others are empty. */
export type Parts = ReadonlyMap<string, Buffer>;

export async function unpack(bytes: Buffer, limits: SettingLimits, room: Room | undefined): Promise<Parts> {
  const parts = new Map<string, Buffer>();
  let [count, packed, unpacked] = [0, 0, 0];
  for (const entry of zipEntries(bytes)) {
    if (++count > MOST_PARTS) throw badFile(`A workbook may have at most ${MOST_PARTS} parts.`);
    if ((packed += entry.packed.length) > bytes.length) throw new Error('Parts overlap.');
    const isXml = /\.(xml|rels)$/i.test(entry.name);
    if (isXml && (unpacked += entry.size) > limits.unpackedBytes)
      throw badFile(overLimit(limits, 'unpackedBytes', 'A workbook', 'bytes when unpacked').message);
    if (isXml) await room?.reserve(entry.size, { streamed: true });
    parts.set(entry.name.toLowerCase().replaceAll('\\', '/'), isXml ? await inflateEntry(entry) : Buffer.alloc(0));
  }
  return parts;
}

/** Inflates a part, and stops at its stated size, which can be false. The output is one chunk of that size, so nothing is copied. */
async function inflateEntry({ method, crc, size, packed }: ZipEntry): Promise<Buffer> {
  const room = Math.max(size + 1, constants.Z_MIN_CHUNK);
  const content = method === 0 ? packed : await inflate(packed, { maxOutputLength: room, chunkSize: room });
  if (content.length !== size || crc32(content) !== crc) throw new Error('A part does not match its checksum.');
  return content;
}
