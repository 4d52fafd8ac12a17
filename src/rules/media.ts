import { isRecord } from './objects';
import { MEDIA_TYPES, type SchemaData } from './schema-data';

/** An uploaded file, as a media setting's value refers to it. The server reads the type, size, dimensions and duration from its content. */
export interface MediaReference {
  readonly id: string;
  readonly fileName: string;
  /** A MIME type. */
  readonly type: string;
  /** In bytes. */
  readonly size: number;
  /** In pixels, as the picture is shown: a photo's orientation has been applied. */
  readonly width?: number;
  readonly height?: number;
  /** In seconds. */
  readonly duration?: number;
}

const IMAGE = 'a PNG, JPEG, GIF, WebP, AVIF or BMP image';

export const KINDS: Readonly<Record<string, string>> = {
  image: IMAGE,
  signature: IMAGE,
  video: 'a video',
  audio: 'a sound',
};

export function isMedia({ type }: Pick<SchemaData, 'type'>): boolean {
  return (MEDIA_TYPES as readonly string[]).includes(type);
}

export function isReference(value: unknown): value is MediaReference {
  if (!isRecord(value)) return false;
  const { id, fileName, type, size, width, height, duration, ...rest } = value;
  const isAmount = (amount: unknown): boolean => typeof amount === 'number' && amount >= 0;
  return (
    [id, fileName, type].every((text) => typeof text === 'string') &&
    [size, width ?? 0, height ?? 0, duration ?? 0].every(isAmount) &&
    Object.keys(rest).length === 0
  );
}

export function referencesIn(value: unknown): MediaReference[] {
  return [value].flat().filter(isReference);
}

/** An SVG is a document that can run scripts, so it is a file and never an image. */
export function isOfKind({ type }: SchemaData, file: MediaReference): boolean {
  if (type === 'image' || type === 'signature') return file.type.startsWith('image/') && file.width !== undefined;
  return type === 'file' || file.type.startsWith(`${type}/`);
}

/** Whether a MIME type is among those of an `accept` rule. An SVG is accepted only by `image/svg+xml`, and not by `image/*`. */
export function isAccepted(type: string, accepted: readonly string[]): boolean {
  return accepted.includes(type) || (type !== 'image/svg+xml' && accepted.includes(`${type.split('/')[0]}/*`));
}

/** Reads a size such as 1048576, "1 MiB" or "500kB" as a number of bytes. */
export function parseByteSize(given: unknown): number | undefined {
  const [, amount, prefix = '', binary] =
    /^(\d+(?:\.\d+)?) ?(?:([kmg])(i)?b|b|)$/.exec(String(given).toLowerCase()) ?? [];
  const unit = (binary ? 1024 : 1000) ** ['', 'k', 'm', 'g'].indexOf(prefix);
  const bytes = Math.floor(Number(amount) * unit);
  return Number.isSafeInteger(bytes) && bytes > 0 ? bytes : undefined;
}
