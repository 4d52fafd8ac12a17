import { mkdirSync, writeFileSync } from 'node:fs';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import openapiTS, { astToString } from 'openapi-typescript';
import request from 'supertest';
import { expect, it } from 'vitest';
import { type Operation, placeOfField } from '../../src/contract/operation';
import { OPERATIONS } from '../../src/contract/operations';
import { compile } from '../support/compile';
import { examples, startHost } from '../support/host';

const FOLDER = 'test/.scratch/generated-types';

/** A program that uses the generated types of every route. `prefix` comes before an operation's id in them. */
function programFor(types: string, prefix: string) {
  const checks = Object.entries<Operation>(OPERATIONS).flatMap(([id, operation]) => {
    const generated = `operations['${prefix}${id}']`;
    const { answer, streamed, status = 200, body, underMediaPath } = operation;
    const inBody = Object.keys(operation.input).filter((name) => placeOfField(operation, name) === 'body');
    const json = `['content']['application/json']`;
    // In Swagger, the media routes belong to another controller.
    if (underMediaPath && prefix) return [];
    return [
      answer.type !== 'bytes' &&
        !streamed &&
        `check<Agrees<InJson<AnswerShape<'${id}'>>, ${generated}['responses'][${status}]${json}>>('${id}');`,
      body &&
        `check<Agrees<Pick<Input<'${id}'>, ${inBody.map((name) => `'${name}'`).join(' | ')}>, ${generated}['requestBody']${json}>>('${id}');`,
    ].filter(Boolean);
  });
  return `${types}
    import type { AnswerShape, Input } from '../../../src/contract/operations';
    import type { InJson } from '../../../src/contract/shape';
    type Agrees<Ours, Theirs> = [Ours, keyof Ours] extends [Theirs, keyof Theirs] ? (unknown extends Theirs ? never : string) : never;
    declare function check<T>(holds: T): void;
    ${checks.join('\n')}
    declare const { schemas }: components;
    declare const exported: operations['${prefix}exportFile']['responses'][200]['content']['application/json'];
    export const uses: [string | undefined, string | null | undefined, string[], number, string | undefined] = [
      exported[0]?.name, exported[0]?.value, schemas.SettingsChanged.names, schemas.SettingHistoryEntry.at, schemas.SettingViolation.level?.kind,
    ];`;
}

it("lets openapi-typescript make the contract's types from our document, and from the host's Swagger document", async () => {
  const { app, url } = await startHost({ options: { rest: true, graphql: false }, imports: examples() });
  const documents = {
    own: (await request(url).get('/settings/api/openapi.json').expect(200)).body,
    swagger: JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, new DocumentBuilder().build()))),
  };
  mkdirSync(FOLDER, { recursive: true });
  for (const [name, document] of Object.entries(documents)) {
    const types = astToString(await openapiTS(document));
    // That is what the generator makes of an object that a document does not describe.
    expect(types.replaceAll(/^export type (webhooks|\$defs) = .*/gm, ''), name).not.toContain('Record<string, never>');
    writeFileSync(`${FOLDER}/${name}.ts`, programFor(types, name === 'swagger' ? 'SettingRestController_' : ''));
  }
  expect(compile(Object.keys(documents).map((name) => `${FOLDER}/${name}.ts`)).problems).toEqual([]);
});
