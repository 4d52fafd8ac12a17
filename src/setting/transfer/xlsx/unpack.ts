import { Unzip, UnzipInflate } from 'fflate';
import { overLimit, type SettingLimits } from '../../core/limits';
import { badFile } from '../entry';

/** Deflate expands a thousandfold at most, so one step cannot run far past the limit. */
const STEP_BYTES = 8192;
const MOST_PARTS = 2000;

/** A ZIP archive's files by their names in lower case. Only those in XML have their bytes. */
export type Parts = ReadonlyMap<string, Buffer>;

/** Counts the bytes as they come, as the sizes that an archive states can be false. */
export function unpack(bytes: Buffer, limits: SettingLimits): Parts {
  const parts = new Map<string, Uint8Array[]>();
  let size = 0;
  const unzip = new Unzip((file) => {
    if (parts.size === MOST_PARTS) throw badFile(`A workbook may have at most ${MOST_PARTS} parts.`);
    const chunks: Uint8Array[] = [];
    parts.set(file.name.toLowerCase().replaceAll('\\', '/'), chunks);
    if (!/\.(xml|rels)$/i.test(file.name)) return;
    file.ondata = (error, chunk) => {
      if (error) throw error;
      size += chunk.length;
      chunks.push(chunk);
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    unzip.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
    if (size > limits.unpackedBytes)
      throw badFile(overLimit(limits, 'unpackedBytes', 'A workbook', 'bytes when unpacked').message);
  }
  return new Map(Array.from(parts, ([name, chunks]) => [name, Buffer.concat(chunks.splice(0))]));
}
