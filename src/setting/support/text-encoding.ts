import { isUtf8 } from 'node:buffer';

/** `8-bit` is any code page: the bytes alone do not tell which. */
export type TextEncoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be' | '8-bit';

const SAMPLE_BYTES = 64 * 1024;

/** The control characters, apart from the tab, the line and page breaks, and those that printers' languages and DOS use: STX, ETX, SUB and ESC. */
// oxlint-disable-next-line no-control-regex
const CONTROLS = /[\0\x01\x04-\x08\x0e-\x19\x1c-\x1f]/g;

/** Detects the encoding of a format that starts with an ASCII character, as CSV, JSON, XML and YAML do. In UTF-16, that character has a zero byte. */
export function detectUnicodeEncoding(bytes: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  return markedUtf16Of(bytes) ?? (bytes[0] === 0 ? 'utf-16be' : bytes[1] === 0 ? 'utf-16le' : 'utf-8');
}

/** Detects the encoding of bytes that may be anything. Returns undefined if they are not text. */
export function encodingOfText(bytes: Buffer): TextEncoding | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const mark = sample.toString('hex', 0, 4);
  if (mark === 'fffe0000' || mark === '0000feff')
    return bytes.length % 4 === 0 ? (mark === 'fffe0000' ? 'utf-32le' : 'utf-32be') : undefined;
  const marked = markedUtf16Of(bytes);
  if (!marked && !bytes.includes(0)) {
    if (isUtf8(bytes)) return 'utf-8';
    return (sample.toString('latin1').match(CONTROLS)?.length ?? 0) * 50 <= sample.length ? '8-bit' : undefined;
  }
  const candidates = marked ? ([marked] as const) : (['utf-16le', 'utf-16be'] as const);
  return candidates.find((encoding) => bytes.length % 2 === 0 && isUtf16(sample, encoding, marked !== undefined));
}

function markedUtf16Of(bytes: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const mark = bytes.toString('hex', 0, 2);
  return mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : undefined;
}

/** Without a byte-order mark, a fair share of the text must be ASCII, because almost any two bytes are a character in UTF-16. */
function isUtf16(sample: Buffer, encoding: string, marked: boolean): boolean {
  try {
    const text = new TextDecoder(encoding, { fatal: true }).decode(sample, { stream: true });
    return !text.match(CONTROLS) && (marked || (text.match(/[\t-~]/g)?.length ?? 0) * 5 >= text.length);
  } catch {
    return false;
  }
}
