// A recorder that writes to a pipe cannot go back to fill in the length. It leaves zero there, or a size of about 2 or 4 GiB.

/** A stated size from here up is a placeholder. It is far above the largest upload, so no file that was cut off states such a size by chance. */
const LEAST_PLACEHOLDER = 0x7f00_0000;

const isPlaceholder = (size: number): boolean => size === 0 || size >= LEAST_PLACEHOLDER;

/** Fills in the sizes that the recorder of a streamed WAV file left out. Any other WAV file is returned as it is. */
export function withFinalSizes(bytes: Buffer): Buffer {
  for (let at = 12; at + 8 <= bytes.length;) {
    const size = bytes.readUInt32LE(at + 4);
    if (bytes.toString('latin1', at, at + 4) === 'data') {
      if (!isPlaceholder(size) || (size === 0 && bytes.readUInt32LE(4) + 8 === bytes.length)) break;
      const finished = Buffer.from(bytes);
      finished.writeUInt32LE(bytes.length - 8, 4);
      finished.writeUInt32LE(bytes.length - at - 8, at + 4);
      return finished;
    }
    at += 8 + size + (size % 2);
  }
  return bytes;
}

/** Whether an AVI or AIFF file has a placeholder at its start, where the size of the whole file belongs. */
export function statesNoSize(bytes: Buffer): boolean {
  const start = bytes.toString('latin1', 0, 4);
  if (bytes.length < 8 || (start !== 'RIFF' && start !== 'FORM')) return false;
  return isPlaceholder(start === 'RIFF' ? bytes.readUInt32LE(4) : bytes.readUInt32BE(4));
}
