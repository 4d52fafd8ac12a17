import request from 'supertest';
import { expect } from 'vitest';
import { connect } from './socket';

export const WHO = '{ settingContext { domain { id } } }';

export const tenantIn = ({ data, errors }: any) => data?.settingContext.domain.id ?? errors[0].extensions.code;

/** For a host that takes the domain from `x-tenant`: two tenants and a stranger ask at once, over HTTP and WebSockets. */
export async function expectTenantsApart(url: string) {
  const callers = [{ 'x-tenant': 'acme' }, { 'x-tenant': 'globex' }, {}].flatMap((headers) => [
    async (query: string) => (await request(url).post('/graphql').set(headers).send({ query })).body,
    connect(url, headers),
  ]);
  for (let round = 0; round < 3; round++) {
    const answers = await Promise.all(callers.map((ask) => ask(WHO)));
    expect(answers.map(tenantIn)).toEqual(['acme', 'acme', 'globex', 'globex', 'UNAUTHENTICATED', 'UNAUTHENTICATED']);
  }
}
