import { readFileSync } from 'node:fs';
import { crc32, deflateSync } from 'node:zlib';
import request from 'supertest';
import type { Client } from './client';

export const fixture = (name: string) => readFileSync(`test/fixtures/media/${name}`);

/** A grey picture. `size` pads it to that many bytes. */
export function png(width: number, height: number, size?: number): Buffer {
  const number = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const chunk = (type: string, data: Buffer) => {
    const body = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([number(data.length), body, number(crc32(body))]);
  };
  const row = Buffer.from([0, ...Array.from({ length: width }, (_, x) => 60 + (x % 160))]);
  const start = Buffer.concat([
    Buffer.from('89504e470d0a1a0a', 'hex'),
    chunk('IHDR', Buffer.concat([number(width), number(height), Buffer.from([8, 0, 0, 0, 0])])),
    chunk('IDAT', deflateSync(Buffer.concat(Array(height).fill(row)))),
  ]);
  const padding = size ? [chunk('paDd', Buffer.alloc(size - start.length - 24, 'abcdefg'))] : [];
  return Buffer.concat([start, ...padding, chunk('IEND', Buffer.alloc(0))]);
}

/** The 64 × 48 JPEG, with the EXIF orientation of a camera held upright. */
export function turnedPhoto(): Buffer {
  const exif = Buffer.from(
    'ffe10022457869660000' + '4d4d002a00000008' + '0001' + '011200030000000100060000' + '00000000',
    'hex',
  );
  const photo = fixture('blue.jpg');
  return Buffer.concat([photo.subarray(0, 2), exif, photo.subarray(2)]);
}

/** A second of silence is 8,000 bytes. */
export function wav(seconds: number): Buffer {
  const header = Buffer.from(
    '52494646000000005741564566' + '6d74201000000001000100401f0000401f000001000800' + '6461746100000000',
    'hex',
  );
  header.writeUInt32LE(36 + seconds * 8000, 4);
  header.writeUInt32LE(seconds * 8000, 40);
  return Buffer.concat([header, Buffer.alloc(seconds * 8000, 0x80)]);
}

export function upload(
  { url, headers }: Client,
  setting: string,
  bytes: Buffer | string,
  fileName = 'a.png',
  path = '/settings/media',
) {
  return request(url).post(path).query({ setting, fileName }).set(headers).type('image/png').send(Buffer.from(bytes));
}

export function download({ url, headers }: Client, { id }: { id: string }, path = '/settings/media') {
  return request(url).get(`${path}/${id}`).set(headers).responseType('blob');
}
