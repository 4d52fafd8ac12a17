import { Ajv2020 } from 'ajv/dist/2020.js';
import request, { type Response } from 'supertest';
import { expect } from 'vitest';

/** Where an answer has fields, it may have no others here, so that one which the document lacks is noticed. */
const closed = (_: string, part: any) =>
  part?.type === 'object' && part.properties ? { ...part, additionalProperties: false } : part;

async function load(address: string) {
  const { text } = await request(address).get('').expect(200);
  const document = JSON.parse(text, closed);
  return { document, ajv: new Ajv2020({ strict: false, validateFormats: false }).addSchema(document, 'document') };
}

const documents = new Map<string, ReturnType<typeof load>>();

/** Fails unless the host's own OpenAPI document has this answer's route, status, type and shape. */
export async function expectDocumented(address: string, response: Response) {
  if (!documents.has(address)) documents.set(address, load(address));
  const { document, ajv } = await documents.get(address)!;
  const { method, url } = response.request;
  const path = Object.keys(document.paths).find((template) =>
    new RegExp(`^${template.replace(/\{\w+\}/, '.+')}$`).test(new URL(url).pathname),
  )!;
  const place = ['paths', path, method.toLowerCase(), 'responses', `${response.status}`];
  const described = place.reduce((part, key) => part?.[key], document);
  expect(described, `${method} ${url} gave ${response.status}: ${response.text}`).toBeDefined();
  if (response.status === 304) return;

  expect(Object.keys(described.content)).toContain(response.type);
  const pointer = [...place, 'content', response.type, 'schema'].map((key) =>
    encodeURIComponent(key.replaceAll('/', '~1')),
  );
  const validate = ajv.getSchema(`document#/${pointer.join('/')}`)!;
  const valid = validate(response.type === 'application/json' ? response.body : response.text);
  expect(valid ? [] : validate.errors, `${method} ${url}: ${response.text.slice(0, 1000)}`).toEqual([]);
}
