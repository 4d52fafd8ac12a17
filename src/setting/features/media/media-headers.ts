import type { MediaReference } from '../../../rules';

/** Types that a browser shows or plays, and never runs. */
const INLINE =
  /^(image\/(png|jpeg|gif|webp|avif|bmp)|(audio|video)\/(mp4|webm|ogg|mpeg)|audio\/(wav|flac|aac)|video\/quicktime)$/;

export function downloadHeaders({ id, type, fileName }: MediaReference): Record<string, string> {
  const inline = INLINE.test(type);
  const plain = fileName.replaceAll(/[^\w .()-]/g, '_');
  const encoded = encodeURIComponent(fileName).replaceAll(
    /['()*]/g,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  return {
    'content-type': inline ? type : 'application/octet-stream',
    'content-disposition': `${inline ? 'inline' : 'attachment'}; filename="${plain}"; filename*=UTF-8''${encoded}`,
    'content-security-policy': "default-src 'none'; sandbox",
    'x-content-type-options': 'nosniff',
    'accept-ranges': 'bytes',
    // The bytes never change, but the right to see them may.
    'cache-control': 'private, no-cache',
    etag: `"${id}"`,
  };
}

/** Parses a `Range` header. Returns undefined for a header that is to be ignored, as it is malformed or has several ranges. */
export function parseRange(
  header: string | undefined,
  size: number,
): { start: number; end: number } | 'unsatisfiable' | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header?.trim() ?? '') ?? [];
  if ((!first && !last) || (first && last && Number(first) > Number(last))) return undefined;
  const start = first ? Number(first) : Math.max(0, size - Number(last));
  return start < size ? { start, end: first && last ? Math.min(Number(last), size - 1) : size - 1 } : 'unsatisfiable';
}
