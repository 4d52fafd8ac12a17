import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { buffer, json } from 'node:stream/consumers';
import request from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import { defineSetting, s } from '../../../src';
import { ADMIN, type Client, refusal } from '../../support/client';
import { type Host, PLATFORMS, startHost } from '../../support/host';
import { download, fixture, png, turnedPhoto, upload, wav } from '../../support/media';
import { sql } from '../../support/sql';

const SCHEMAS = {
  any: s.file(),
  picture: s.image(),
  small: s.image().accept('image/png').maxSize(1000),
  framed: s.from({ type: 'image', rules: 'minWidth:10|maxWidth:50|minHeight:20|maxHeight:70' }),
  alert: s.audio().maxDuration(2),
  clip: s.video().maxWidth(50).maxDuration(2),
  templates: s.file().accept('text/*').maxFiles(2),
};
const settings = [
  ...Object.entries(SCHEMAS).map(([name, schema]) => defineSetting({ name, schema })),
  defineSetting({ name: 'contract', schema: s.file(), privileges: { read: 'legal' } }),
];

const kept = async (client: Client, setting: string, bytes: Buffer | string, fileName?: string) =>
  (await upload(client, setting, bytes, fileName).expect(201)).body;

let host: Host;
beforeAll(async () => {
  host = await startHost({ settings });
});

describe.each(PLATFORMS)('the routes on %s', (platform) => {
  let here: Host;
  const PATH = '/files';
  beforeAll(async () => {
    here = await startHost({
      platform,
      database: host.database,
      settings,
      options: { media: { path: 'files' } },
    });
  });

  it('give back the bytes, whole or in ranges, with an ETag', async () => {
    const client = here.client();
    const bytes = png(3, 2, 2_500_000);
    const { body: file } = await upload(client, 'picture', bytes, '../로고 "1"\r\n.png', PATH).expect(201);
    expect(file).toEqual({
      id: expect.any(String),
      fileName: '로고 "1".png',
      type: 'image/png',
      size: 2_500_000,
      width: 3,
      height: 2,
    });

    const { body, headers } = await download(client, file, PATH).expect(200).expect('content-type', 'image/png');
    expect([body.equals(bytes), headers['content-disposition']]).toEqual([
      true,
      `inline; filename="__ _1_.png"; filename*=UTF-8''%EB%A1%9C%EA%B3%A0%20%221%22.png`,
    ]);
    await download(client, file, PATH).set('if-none-match', headers.etag!).expect(304);
    await download(client, file, PATH)
      .set('range', 'bytes=1-3')
      .expect(206, bytes.subarray(1, 4))
      .expect('content-range', 'bytes 1-3/2500000');
    await download(client, file, PATH).set('range', 'bytes=-8').expect(206, bytes.subarray(-8));
    await download(client, file, PATH).set('range', 'bytes=2500000-').expect(416);
    await request(here.url).get(`${PATH}/${file.id}`).expect(401);
    await upload(client.but({ privileges: ['setting:query'] }), 'picture', png(1, 1), 'a', PATH).expect(403);
  });

  it.each(['application/json', 'application/x-www-form-urlencoded', 'text/html'])(
    'keep a page sent as %s intact, and only as a download',
    async (type) => {
      const client = here.client();
      const page = '<svg xmlns="http://www.w3.org/2000/svg"><script>alert(1)</script></svg>';
      const { body: file } = await request(here.url)
        .post(`${PATH}?setting=any&fileName=a.html`)
        .set(client.headers)
        .type(type)
        .send(page)
        .expect(201);
      const { headers } = await download(client, file, PATH).expect(200, Buffer.from(page));
      expect(headers).toMatchObject({
        'content-type': 'application/octet-stream',
        'content-disposition': expect.stringMatching(/^attachment/),
        'content-security-policy': expect.stringContaining('sandbox'),
        'x-content-type-options': 'nosniff',
      });
    },
  );

  it('refuse an oversized upload before it has ended, and then hang up', async () => {
    const sending = httpRequest(`${here.url}${PATH}?setting=small`, { method: 'POST', headers: here.client().headers });
    sending.on('error', () => undefined).write(Buffer.alloc(1001));
    const [response] = await once(sending, 'response');
    const closed = once(response.socket, 'close');
    expect(await json(response)).toMatchObject({
      statusCode: 413,
      message: expect.stringMatching(/1000 bytes \(maxSize\).*at least 1001/),
    });
    await closed;
  });

  it('do not exist without a media setting', async () => {
    await upload((await startHost({ platform, database: host.database })).client(), 'any', 'a').expect(404);
  });
});

it.each<[string, string, () => Buffer | string, RegExp | object]>([
  ['small', 'at its size', () => png(1, 1, 1000), { size: 1000 }],
  ['small', 'a byte more', () => png(1, 1, 1001), /MAXSIZE.*1001/],
  ['small', 'a JPEG', () => fixture('blue.jpg'), /ACCEPT.*image\/jpeg/],
  ['framed', 'the least', () => png(10, 20), { width: 10, height: 20 }],
  ['framed', 'the most', () => png(50, 70), { width: 50, height: 70 }],
  ['framed', 'too narrow', () => png(9, 20), /MINWIDTH.* 9$/],
  ['framed', 'too wide', () => png(51, 20), /MAXWIDTH.* 51$/],
  ['framed', 'too low', () => png(10, 19), /MINHEIGHT.* 19$/],
  ['framed', 'too high', () => png(10, 71), /MAXHEIGHT.* 71$/],
  ['framed', 'a wide photo', () => fixture('blue.jpg'), /MAXWIDTH.* 64$/],
  ['framed', 'the same photo, turned', turnedPhoto, { width: 48, height: 64 }],
  ['picture', 'text named .png', () => 'GIFts for customers', /TYPE.*text\/plain/],
  ['picture', 'nothing', () => '', /DAMAGED.*empty/],
  ['picture', 'a GIF', () => fixture('blue.gif'), { type: 'image/gif', width: 64 }],
  ['picture', 'a WebP', () => fixture('blue.webp'), { type: 'image/webp', width: 64 }],
  ['picture', 'a cut-off PNG', () => png(50, 50).subarray(0, -20), /DAMAGED.*cut off/],
  ...['jpg', 'gif', 'webp'].map(
    (kind) => ['picture', `a cut-off ${kind}`, () => fixture(`blue.${kind}`).subarray(0, -6), /DAMAGED/] as never,
  ),
  ['alert', 'at its length', () => wav(2), { type: 'audio/wav', duration: 2 }],
  ['alert', 'longer', () => wav(2.125), /MAXDURATION.* 2.125$/],
  ['alert', 'an MP3', () => fixture('tone.mp3'), { type: 'audio/mpeg' }],
  ['alert', 'a video', () => fixture('blue.webm'), /TYPE.*video\/webm/],
  ['clip', 'a turned video', () => fixture('turned.mp4'), { type: 'video/mp4', width: 48, height: 64, duration: 2 }],
  ['clip', 'a wide one', () => fixture('blue.mp4'), /MAXWIDTH/],
  ['clip', 'one of no stated length', () => fixture('timeless.ogv'), /MAXDURATION.*does not state its length/],
  ['clip', 'a cut-off one', () => fixture('turned.mp4').subarray(0, 900), /DAMAGED/],
])('judges an upload for %s: %s', async (setting, _, content, outcome) => {
  const { status, body } = await upload(host.client(), setting, content());
  const told =
    status === 201
      ? body
      : `${Math.floor(status / 100)}xx ${body.violations.map(({ code, message }: any) => `${code} ${message}`).join()}`;
  expect([told]).toMatchObject([
    outcome instanceof RegExp ? expect.stringMatching(new RegExp(`^4xx.*${outcome.source}`)) : outcome,
  ]);
});

it('judges a write by the stored file, and not by what its reference claims', async () => {
  const client = host.client();
  const large = await kept(client, 'picture', png(1, 1, 2000));
  const codeOf = async (name: string, value: unknown) =>
    (await refusal(client.set(name, JSON.stringify(value)))).violations[0].code;
  expect(await codeOf('small', { ...large, size: 10 })).toBe('MAXSIZE');
  expect(await codeOf('picture', { ...large, width: 5 })).toBe('ALTERED_REFERENCE');
  expect(await codeOf('picture', { ...large, id: 'x' })).toBe('UNKNOWN_FILE');
  expect(await codeOf('picture', [large, large])).toBe('TYPE');

  const texts = await Promise.all(['a', 'b', 'c'].map((text) => kept(client, 'templates', text)));
  expect(await codeOf('templates', texts)).toBe('MAXFILES');
  await client.set('templates', JSON.stringify(texts.slice(1)));
  expect(await host.settings.get('templates', client.identity)).toEqual(texts.slice(1));
});

it('keeps files within their domain, their partner and their privilege', async () => {
  const admin = host.client();
  const [p, q] = ['p', 'q'].map((id) => admin.but({ partnerDomain: { id } })) as [Client, Client];
  const [shared, ofP, unsaved] = [
    await kept(admin, 'any', 'shared'),
    await kept(p, 'any', 'mine'),
    await kept(admin, 'any', 'draft'),
  ];
  const contract = await kept(admin.but({ privileges: [...ADMIN, 'legal'] }), 'contract', 'terms');
  await admin.set('any', JSON.stringify(shared));
  await p.set('any', JSON.stringify(ofP));

  await q.set('templates', JSON.stringify(await kept(q, 'templates', 'decoy', `${ofP.id} ${contract.id}.txt`)));

  const statuses = (client: Client) =>
    Promise.all([shared, ofP, unsaved, contract].map(async (file) => (await download(client, file)).status));
  expect(await Promise.all([admin, p, q, host.client()].map(statuses))).toEqual([
    [200, 200, 200, 403],
    [404, 200, 404, 404],
    [200, 404, 404, 404],
    [404, 404, 404, 404],
  ]);
  await expect(q.set('any', JSON.stringify(ofP))).rejects.toThrow('does not have');
  await expect(admin.set('any', JSON.stringify(contract))).rejects.toThrow('does not have');
  await expect(host.client().import('a.csv', await admin.export('CSV'))).rejects.toThrow(
    'as in an export, does not carry its file',
  );
});

it('removes a day-old upload unless a value or history refers to it, so that a revert brings a file back', async () => {
  const scope = host.client().identity;
  const store = (text: string) => host.settings.storeMedia('any', Buffer.from(text), { ...scope, fileName: text });
  const left = async () =>
    (
      await sql(
        host.database,
        "SELECT encode(bytes, 'escape') AS text FROM setting_base_media WHERE domain_id = $1 ORDER BY 1",
        [scope.domain.id],
      )
    ).map(({ text }) => text);
  const [first, second] = [await store('first'), await store('second'), await store('unused')];
  for (const file of [first, second]) await host.settings.set('any', JSON.stringify(file), scope);
  await sql(
    host.database,
    "UPDATE setting_base_media SET created_at = now() - interval '25 hours' WHERE domain_id = $1",
    [scope.domain.id],
  );
  await store('young');
  await startHost({ database: host.database, settings });
  await expect.poll(left).toEqual(['first', 'second', 'young']);

  await host.settings.revert(1, scope);
  const opened = await host.settings.openMedia((await host.settings.get('any', scope)) as typeof first, scope);
  expect(String(await buffer(opened.stream()))).toBe('first');

  await host.settings.pruneHistory({ ...scope, before: new Date(Date.now() + 60_000) });
  await startHost({ database: host.database, settings });
  await expect.poll(left).toEqual(['first', 'young']);
  await host.settings.removeDomain(scope.domain);
  expect(await left()).toEqual([]);
});

it("holds a domain's total, however many uploads race", async () => {
  const client = (
    await startHost({ database: host.database, settings, options: { limits: { domainMediaBytes: 100_000 } } })
  ).client();
  const answers = await Promise.all(Array.from({ length: 6 }, () => upload(client, 'any', Buffer.alloc(50_000, 'a'))));
  expect(answers.filter(({ status }) => status === 201)).toHaveLength(2);
  expect(answers.find(({ status }) => status === 413)!.body.message).toContain('limits.domainMediaBytes');
});

it("keeps stalled uploads from taking another domain's share of memory, and ends them", async () => {
  const small = await startHost({
    database: host.database,
    settings,
    options: { limits: { mediaBytes: 1000, uploadTimeoutMs: 1500 } },
  });
  const { headers } = small.client();
  const outcomes: string[] = [];
  for (let n = 0; n < 9; n++) {
    httpRequest(`${small.url}/settings/media?setting=any`, { method: 'POST', headers }, ({ statusCode }) =>
      outcomes.push(`${statusCode}`),
    )
      .on('error', () => outcomes.push('closed'))
      .write(Buffer.alloc(999));
  }
  await expect.poll(() => outcomes.filter((outcome) => outcome === '503')).toHaveLength(7);
  await kept(small.client(), 'any', 'room for me');
  await expect.poll(() => outcomes).toContain('closed');
});

it('says what is missing when a feature with a media setting has no root', async () => {
  await expect(startHost({ database: host.database, settings, root: [] })).rejects.toThrow(
    'does not import SettingModule.forRoot',
  );
});

it.each(PLATFORMS)('takes no upload that a foreign page could send without a preflight, on %s', async (platform) => {
  const host = await startHost({
    platform,
    settings: [defineSetting({ name: 'note', schema: s.file() })],
    configure: (app) => app.enableCors({ origin: ['https://front.example'], credentials: true }),
  });
  const statusOf = async (type: string, headers: object) =>
    (
      await upload(host.client(), 'note', 'text')
        .type(type)
        .set({ cookie: 'session=1', ...headers })
    ).status;
  const foreign = { origin: 'https://foreign.example', 'sec-fetch-site': 'cross-site' };
  expect([
    await statusOf('text/plain', foreign),
    await statusOf('multipart/form-data; boundary=a', { origin: 'http://foreign.example' }),
    await statusOf('application/x-www-form-urlencoded', { origin: 'null' }),
  ]).toEqual([403, 403, 403]);
  expect([
    await statusOf('text/plain', {}),
    await statusOf('text/plain', { origin: host.origin }),
    await statusOf('text/plain', { origin: 'https://proxy.example', 'sec-fetch-site': 'same-origin' }),
    await statusOf('text/plain', { ...foreign, origin: 'https://front.example' }),
    await statusOf('text/plain', { ...foreign, authorization: 'Bearer a' }),
    await statusOf('application/octet-stream', foreign),
  ]).toEqual(Array(6).fill(201));
});

it('gives no part of a file whose bytes were cut off, and lists its setting in the audit', async () => {
  const logo = defineSetting({ name: 'logo', schema: s.image() });
  const own = await startHost({ settings: [logo] });
  const client = own.client();
  const { body: file } = await upload(client, 'logo', png(2, 2));
  await client.set('logo', JSON.stringify(file));
  await sql(own.database, 'UPDATE setting_base_media SET bytes = substring(bytes FOR 10)');
  await download(client, file).expect(404);
  expect(await own.settings.audit({ domain: client.domain })).toMatchObject([{ name: 'logo', severity: 'BLOCKER' }]);
});

it('withholds a file that was uploaded for an open setting, once it is saved only in a protected one', async () => {
  const admin = host.client();
  const lawyer = admin.but({ privileges: [...ADMIN, 'legal'] });
  const [contract, shared] = [await kept(lawyer, 'any', 'contract'), await kept(lawyer, 'any', 'shared')];
  await download(admin, contract).expect(200);

  await lawyer.setAll({ any: JSON.stringify(shared), contract: JSON.stringify(shared) });
  await lawyer.setAll({ any: null, contract: JSON.stringify(contract) });
  await admin.set('free-text', JSON.stringify(contract));
  await download(admin, contract).expect(404);
  await expect(admin.set('any', JSON.stringify(contract))).rejects.toThrow('does not have');
  // It is still in the history of the open setting.
  await download(admin, shared).expect(200);

  await lawyer.apply([{ name: 'contract', reset: true }]);
  await download(admin, contract).expect(404);
  await download(lawyer, contract).expect(200);
});

it("removes an erased user's file, though it was uploaded without a level", async () => {
  const avatar = defineSetting({ name: 'avatar', overrideBy: 'user', schema: s.file() });
  const own = await startHost({ settings: [avatar] });
  const scope = { domain: 'acme' };
  const sweep = () => startHost({ database: own.database, settings: [avatar] });
  const files = () => sql(own.database, 'SELECT kept FROM setting_base_media');
  const file = await own.settings.storeMedia(avatar, Buffer.from('a face'), { ...scope, fileName: 'ada.txt' });
  await own.settings.set(avatar, file, { ...scope, level: { kind: 'user', id: 'ada' } });
  await sql(own.database, "UPDATE setting_base_media SET created_at = now() - interval '25 hours'");
  await sweep();
  await expect.poll(files).toEqual([{ kept: true }]);

  await own.settings.eraseUser('ada');
  await sweep();
  await expect.poll(files).toEqual([]);
});
