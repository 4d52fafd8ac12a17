import { randomUUID } from 'node:crypto';
import request from 'supertest';
import type { SettingIdentity } from '../../src';

export const ADMIN = ['setting:query', 'setting:mutation'];

const VIOLATION = 'name partnerDomainId index row path code severity message params';
const ROW = `id name category description value version warnings { ${VIOLATION} }`;

const RESULT = `applied revision changes { name partnerDomainId action before after } violations { ${VIOLATION} }`;

/** A GraphQL error, thrown so that a test can await it with `rejects`. */
export class Refusal extends Error {
  readonly code: string;
  readonly violations: any[];

  constructor({ message, extensions }: any) {
    super(message);
    this.code = extensions?.code;
    this.violations = extensions?.violations;
  }
}

/** Gives the refusal of a call that must be refused. */
export async function refusal(call: Promise<unknown>): Promise<Refusal> {
  const outcome = await call.then(
    (result) => new Error(`The call was accepted: ${JSON.stringify(result)}`),
    (error) => ({ error }),
  );
  if (outcome instanceof Error) throw outcome;
  return outcome.error;
}

/** An administrator of a domain that nobody else uses. */
export function newIdentity(overrides: Partial<SettingIdentity> = {}): SettingIdentity {
  return { domain: { id: randomUUID() }, user: { id: 'u-alice', name: 'alice' }, privileges: ADMIN, ...overrides };
}

/** One caller of the API. */
export class Client {
  constructor(
    readonly url: string,
    readonly identity: SettingIdentity,
    readonly headers: Record<string, string> = { 'x-identity': encodeURIComponent(JSON.stringify(identity)) },
  ) {}

  get domain() {
    return this.identity.domain.id;
  }

  /** Another caller in the same domain. */
  but(overrides: Partial<SettingIdentity>) {
    return new Client(this.url, { ...this.identity, ...overrides });
  }

  /** The same caller at another instance. */
  at(host: { url: string }) {
    return new Client(host.url, this.identity);
  }

  post(query: string, variables?: object) {
    return request(this.url).post('/graphql').set(this.headers).send({ query, variables });
  }

  /** Gives the one field of the answer. */
  async ask(query: string, variables?: object): Promise<any> {
    const { body, status } = await this.post(query, variables);
    if (body.errors) throw new Refusal(body.errors[0]);
    if (!body.data) throw new Error(`HTTP ${status}: ${JSON.stringify(body)}`);
    return Object.values(body.data)[0];
  }

  create(name: string, value?: string | null, more: object = {}) {
    return this.ask(`mutation ($s: NewSetting!) { createSetting(setting: $s) { ${ROW} } }`, {
      s: { name, category: 'test', value, ...more },
    });
  }

  update(name: string, patch: object) {
    return this.ask(
      `mutation ($name: String!, $patch: SettingPatch!) { updateSetting(name: $name, patch: $patch) { ${ROW} } }`,
      { name, patch },
    );
  }

  batch(patches: object[]) {
    return this.ask(`mutation ($patches: [SettingPatch!]!) { updateMultipleSetting(patches: $patches) { ${ROW} } }`, {
      patches,
    });
  }

  createAll(values: Record<string, string | null>) {
    return this.batch(Object.entries(values).map(([name, value]) => ({ cuFlag: '+', name, category: 'test', value })));
  }

  delete(...names: string[]) {
    return this.ask('mutation ($names: [String!]!) { deleteSettings(names: $names) }', { names });
  }

  overrides(patches: object[]) {
    return this.ask(
      `mutation ($patches: [PartnerSettingPatch!]!) { updateMultiplePartnerSetting(patches: $patches) { ${ROW} } }`,
      { patches },
    );
  }

  async override(setting: { id: string }, partner: string, value: string | null) {
    return (
      await this.overrides([{ cuFlag: '+', setting: { id: setting.id }, partnerDomain: { id: partner }, value }])
    )[0];
  }

  deleteOverrides(...ids: string[]) {
    return this.ask('mutation ($ids: [String!]!) { deletePartnerSettings(ids: $ids) }', { ids });
  }

  async value(name: string, partner?: string) {
    const query =
      'query ($name: String!, $partner: String) { setting(name: $name, partnerDomainId: $partner) { value } }';
    return (await this.ask(query, { name, partner })).value;
  }

  list(variables: object = {}, fields = ROW) {
    return this.ask(
      `query ($filters: [Filter!], $pagination: Pagination, $sortings: [Sorting!]) {
        settings(filters: $filters, pagination: $pagination, sortings: $sortings) { total items { ${fields} } } }`,
      variables,
    );
  }

  listOverrides(partner: string, variables: object = {}, fields = ROW) {
    return this.ask(
      `query ($partner: ID!, $filters: [Filter!], $sortings: [Sorting!]) {
        partnerSettings(partnerDomain: { id: $partner }, filters: $filters, sortings: $sortings) { total items { ${fields} } } }`,
      { partner, ...variables },
    );
  }

  apply(changes: object[], options: { dryRun?: boolean; comment?: string } = {}) {
    return this.ask(
      `mutation ($changes: [SettingChange!]!, $dryRun: Boolean, $comment: String) {
        applySettingChanges(changes: $changes, dryRun: $dryRun, comment: $comment) { ${RESULT} } }`,
      { changes, ...options },
    );
  }

  set(name: string, value: string | null, partnerDomainId?: string) {
    return this.apply([{ name, value, partnerDomainId }]);
  }

  setAll(values: Record<string, string | null>) {
    return this.apply(Object.entries(values).map(([name, value]) => ({ name, value })));
  }

  async effective(name: string, partner?: string) {
    const query = `query ($name: String!, $partner: String) { effectiveSettings(names: [$name], partnerDomainId: $partner) {
      value typedValue inheritedValue hasValue source version writable category definition { schema secret } } }`;
    return (await this.ask(query, { name, partner }))[0];
  }

  history(variables: object = {}) {
    return this.ask(
      `query ($name: String, $partnerDomainId: String, $after: String, $limit: Int) {
        settingHistory(name: $name, partnerDomainId: $partnerDomainId, after: $after, limit: $limit) {
          next items { revision name previousName partnerDomainId action before after user { name } comment at } } }`,
      variables,
    );
  }

  revert(variables: object) {
    return this.ask(
      `mutation ($toRevision: Int!, $names: [String!], $dryRun: Boolean) {
        revertSettings(toRevision: $toRevision, names: $names, dryRun: $dryRun) { ${RESULT} } }`,
      variables,
    );
  }

  export(format: 'CSV' | 'JSON' | 'XLSX'): Promise<string> {
    return this.ask(`{ exportSettings(format: ${format}) }`);
  }

  import(fileName: string, content: string | Buffer, dryRun = false) {
    return this.ask(
      `mutation ($fileName: String!, $content: String!, $dryRun: Boolean) {
        importSettings(fileName: $fileName, contentBase64: $content, dryRun: $dryRun) { ${RESULT} } }`,
      { fileName, content: Buffer.from(content).toString('base64'), dryRun },
    );
  }

  revision(level?: object): Promise<number> {
    return this.ask('query ($level: SettingLevelInput) { settingRevision(level: $level) }', { level });
  }

  /** What the database holds, by name. */
  async stored(): Promise<Record<string, string | null>> {
    return Object.fromEntries((await this.list()).items.map(({ name, value }: any) => [name, value]));
  }
}
