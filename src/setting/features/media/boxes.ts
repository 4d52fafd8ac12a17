/** A part of a file in the ISO base media format, such as AVIF. */
export interface Box {
  type: string;
  /** The box without its header. The body is shorter than the header states if the file is cut off. */
  body: Buffer;
  /** The offset at which the box ends, according to its header. */
  end: number;
}

/** @param skip - Bytes of a full box's version and flags, before its first child. */
export function* readBoxes(bytes: Buffer | undefined, skip = 0): Generator<Box> {
  for (let at = skip; bytes && at + 8 <= bytes.length;) {
    const stated = bytes.readUInt32BE(at);
    const size = stated === 0 ? bytes.length - at : stated === 1 ? Number(bytes.readBigUInt64BE(at + 8)) : stated;
    const end = at + Math.max(8, size);
    yield {
      type: bytes.toString('latin1', at + 4, at + 8),
      body: bytes.subarray(at + (stated === 1 ? 16 : 8), end),
      end,
    };
    at = end;
  }
}

export function findBox(bytes: Buffer | undefined, wanted: string, skip = 0): Buffer | undefined {
  for (const { type, body } of readBoxes(bytes, skip)) if (type === wanted) return body;
  return undefined;
}
