import { get, type IncomingMessage } from 'node:http';
import request, { type Test } from 'supertest';
import { cleanUp } from './cleanup';
import { type Client, Refusal } from './client';
import { expectDocumented } from './openapi';

type Method = 'get' | 'put' | 'post' | 'delete';

/** One caller of the REST API. Every answer that it gets is held against the OpenAPI document. */
export class RestClient {
  readonly base: string;

  constructor(
    readonly client: Pick<Client, 'url' | 'headers'>,
    path = '/settings/api',
  ) {
    this.base = client.url + path;
  }

  /** Gives the response, whatever its status. */
  async send(method: Method, path: string, prepare: (call: Test) => Test = (call) => call) {
    const response = await prepare(request(this.base)[method](path).set(this.client.headers));
    await expectDocumented(`${this.base}/openapi.json`, response);
    return response;
  }

  /** Gives the answer, or throws the refusal. */
  async ask(method: Method, path: string, body?: object | string, query: object = {}) {
    const response = await this.send(method, path, (call) =>
      body === undefined ? call.query(query) : call.query(query).type('json').send(body),
    );
    if (response.ok) return path === '/export' ? response.text : response.body;
    const { statusCode, message, ...extensions } = response.body;
    if (statusCode !== response.status) throw new Error(`HTTP ${response.status}: ${response.text}`);
    throw Object.assign(new Refusal({ message, extensions }), { status: response.status });
  }

  get(path: string, query?: object) {
    return this.ask('get', path, undefined, query);
  }

  /** Text is sent as it is. */
  put(name: string, body: object | string, query?: object) {
    return this.ask('put', `/values/${encodeURIComponent(name)}`, body, query);
  }

  /** Resolves when the stream is open, and gathers what comes. */
  async events(query = '', headers: Record<string, string> = {}) {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      const call = get(`${this.base}/events${query}`, { headers: { ...this.client.headers, ...headers } }, resolve);
      cleanUp(() => call.on('error', reject).destroy());
    });
    const got = { response, events: [] as any[], refusals: [] as any[], ended: false };
    let rest = '';
    response.on('close', () => (got.ended = true)).on('error', () => undefined);
    response.setEncoding('utf8').on('data', (text: string) => {
      const messages = (rest + text).split('\n\n');
      rest = messages.pop()!;
      for (const [, type, data] of messages.map((message) => /^(?:event: (.*)\n)?data: (.*)$/s.exec(message) ?? [])) {
        if (data) (type === 'refusal' ? got.refusals : got.events).push(JSON.parse(data));
      }
    });
    return got;
  }
}
