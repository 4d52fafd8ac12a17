import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';

export interface PageFile {
  type: string;
  plain: Buffer;
  gzipped: Buffer;
  etag: string;
}

const SCRIPT = 'text/javascript; charset=utf-8';

/** For each name in the address, the built file and its content type. */
const FILES = {
  'editor.js': ['index.mjs', SCRIPT],
  'page.js': ['page.mjs', SCRIPT],
  'de.mjs': ['de.mjs', SCRIPT],
  'ko.mjs': ['ko.mjs', SCRIPT],
  'ms.mjs': ['ms.mjs', SCRIPT],
  'signature_pad.mjs': ['signature_pad.mjs', SCRIPT],
  'page.css': ['page.css', 'text/css; charset=utf-8'],
  'icon.svg': ['icon.svg', 'image/svg+xml'],
} as const;

export type PageFileName = keyof typeof FILES;

export const PAGE_FILE_NAMES = Object.keys(FILES) as PageFileName[];

export async function readPageFile(name: PageFileName): Promise<PageFile> {
  const [built, type] = FILES[name];
  const plain = await readFile(join(__dirname, '../../dist/ui', built));
  return {
    type,
    plain,
    gzipped: gzipSync(plain, { level: 9 }),
    etag: `W/"${createHash('sha256').update(plain).digest('base64url')}"`,
  };
}
