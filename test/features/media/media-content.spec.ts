import { encode } from 'iconv-lite';
import { beforeAll, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { type Host, startHost } from '../../support/host';
import { download, fixture, upload, wav } from '../../support/media';

const SCHEMAS = {
  any: s.file(),
  text: s.file().accept('text/plain'),
  csv: s.file().accept('text/csv'),
  svg: s.file().accept('image/svg+xml'),
  xml: s.file().accept('application/xml'),
  pictures: s.file().accept('image/*'),
  image: s.image(),
  short: s.audio().maxDuration(2),
};
const SVG = '<?xml version="1.0"?>\n<!-- <a> -->\n<!DOCTYPE svg>\n<svg xmlns="http://www.w3.org/2000/svg"/>';
const TABLE = 'zone;rate\r\nnord;"2;5"\r\n';

let host: Host;
beforeAll(async () => {
  host = await startHost({
    settings: Object.entries(SCHEMAS).map(([name, schema]) => defineSetting({ name, schema })),
  });
});

const sent = async (setting: string, bytes: Buffer | string, fileName = 'file') =>
  (await upload(host.client(), setting, bytes, fileName)).body;

it.each(['utf8', 'utf16', 'utf16-le', 'utf16-be', 'utf32', 'windows-1252', 'cp949', 'shift_jis'])(
  'takes text in %s for text, whatever its first letters',
  async (encoding) => {
    const starts = ['Label', 'MZ', 'BM', 'ID3', 'GIF89a', 'solid ', '%!', '%PDF-1.4', 'OggS', 'BZh', '\x02L', '<?xml '];
    const types = starts.map(
      async (start) => (await sent('text', encode(`${start} Größe 창고 ラベル\r\n`, encoding))).type,
    );
    expect(await Promise.all(types)).toEqual(starts.map(() => 'text/plain'));
  },
);

it.each([
  ['any', TABLE, 'a.csv', 'text/plain'],
  ['csv', TABLE, 'file', 'text/csv'],
  ['csv', encode(TABLE.replaceAll(';', '\t'), 'utf16'), 'file', 'text/csv'],
  ['csv', 'north\nsouth\n', 'zones.csv', 'text/csv'],
  ['csv', 'Dear all,\nthis is a letter.', 'a.txt', undefined],
  ['csv', fixture('blue.jpg'), 'a.csv', undefined],
  ['text', Buffer.from([1, 2, 0, 0, 200, 4, 5, 0]), 'a.txt', undefined],
  ['any', SVG, 'file', 'image/svg+xml'],
  ['svg', '\ufeff<svg\n/>', 'file', 'image/svg+xml'],
  ['svg', '<html><svg/></html>', 'a.svg', undefined],
  ['xml', SVG, 'file', 'application/xml'],
  ['pictures', SVG, 'a.svg', undefined],
  ['image', SVG, 'a.svg', undefined],
])('the setting %s judges file %# by its content', async (setting, content, fileName, type) => {
  const { type: found, statusCode } = await sent(setting, content, fileName);
  expect([found, statusCode]).toEqual([type, type ? undefined : 400]);
});

it('keeps an SVG as a value, and serves it only as a download', async () => {
  const client = host.client();
  const { body: file } = await upload(client, 'svg', SVG).expect(201);
  await client.set('svg', JSON.stringify(file));
  expect((await download(client, file).expect(200)).headers).toMatchObject({
    'content-type': 'application/octet-stream',
    'content-disposition': expect.stringMatching(/^attachment/),
  });
});

function edited(bytes: Buffer, edit: (copy: Buffer) => unknown) {
  const copy = Buffer.from(bytes);
  edit(copy);
  return copy;
}

/** Its directory does not follow the TIFF header at once. */
const EXIF = Buffer.from(
  'ffe1002a457869660000' + '49492a0010000000' + '0'.repeat(16) + '0100' + '120103000100000008000000' + '00000000',
  'hex',
);

// Each size is the one that Chromium gives.
it.each<[string, () => Buffer, number, number]>([
  ['a turned PNG', () => fixture('turned.png'), 48, 64],
  ['a turned JPEG', () => Buffer.concat([Buffer.from('ffd8', 'hex'), EXIF, fixture('blue.jpg').subarray(2)]), 48, 64],
  ['a turned AVIF', () => fixture('turned.avif'), 48, 64],
  ['a cropped and turned AVIF', () => fixture('cropped.avif'), 16, 32],
  ['an animated and turned AVIF', () => fixture('animated.avif'), 48, 64],
  ['an AVIF of tiles', () => fixture('tiled.avif'), 256, 64],
  [
    'a GIF whose canvas is smaller than its frame',
    () => edited(fixture('blue.gif'), (gif) => gif.fill(0, 6, 10)),
    64,
    48,
  ],
  ['a turned video with wide pixels', () => fixture('stretched.mp4'), 48, 128],
])('measures %s as a browser shows it', async (_, bytes, width, height) => {
  expect(await sent('any', bytes())).toMatchObject({ width, height });
});

it.each([0, 0x7fff_f000, 0x8000_0000, 0xffff_ffff])(
  'measures a WAV file that was streamed with the size %d',
  async (size) => {
    const streamed = (seconds: number) =>
      edited(wav(seconds), (bytes) => [4, 40].map((at) => bytes.writeUInt32LE(size, at)));
    expect(await sent('short', streamed(1))).toMatchObject({ type: 'audio/wav', duration: 1, size: 8044 });
    expect((await sent('short', streamed(3))).message).toContain('and this is 3');
  },
);

it('takes other streamed recordings, unless a rule needs the length that they do not state', async () => {
  expect([await sent('any', fixture('streamed.avi')), await sent('any', fixture('streamed.webm'))]).toMatchObject([
    { type: 'video/vnd.avi', width: 64 },
    { type: 'audio/webm' },
  ]);
  expect((await sent('short', fixture('streamed.webm'))).message).toContain('does not state its length');
});
