import { createSettingClient, type SettingClientError, type SettingClientOptions } from '../../../client';
import type { SettingEditorElement } from '../../types';
import type { Context, Stamp } from '../model';
import { type Channel, serverSentEvents, subscription } from './channels';
import { askGraphql, createGraphqlClient } from './graphql';
import { GRAPHQL_CALLS } from './graphql.inlined';
import type { Operations } from './operations';

export const DEFAULT_ENDPOINT = '/graphql';
const DEFAULT_REST_ENDPOINT = '/settings/api';
const TIMEOUT_MS = 45_000;
const STAMP_SELECTION = '{domain{id} user{id} partner{id} kinds{ownId} stamp}';

export type Target = Pick<SettingEditorElement, 'endpoint' | 'api' | 'headers'>;
type ApiKind = NonNullable<Target['api']>;

/** Finds out which API the endpoint has, and sends requests as the visitor. */
export class Api {
  private found: { target: string; kind: ApiKind } | undefined;

  /** @param languages - Returns the languages to ask for, the best first. */
  constructor(
    private readonly target: Target,
    private readonly languages: () => string[],
  ) {}

  /** A client of the API that the last load has found. */
  get client(): Operations {
    return this.createClient(this.kind);
  }

  /** Tries each API that the endpoint may have, until one of them answers. */
  async context(): Promise<Context> {
    const target = this.describeTarget();
    let notFound: unknown;
    for (const kind of this.candidates()) {
      try {
        const context = await this.createClient(kind).getContext();
        this.found = { target, kind };
        return context;
      } catch (error) {
        if (![404, 405].includes((error as SettingClientError).status)) throw error;
        notFound ??= error;
      }
    }
    throw notFound;
  }

  /** The page polls this, so it asks GraphQL for only a small part of the context. */
  stamp(): Promise<Stamp> {
    if (this.kind === 'rest') return this.client.getContext();
    const call = { ...GRAPHQL_CALLS.getContext, selection: STAMP_SELECTION };
    return askGraphql(this.clientOptions('graphql'), call) as Promise<Stamp>;
  }

  /** The ways in which the server tells of changes, the API's own first. */
  channels({ eventsPath, subscriptionsPath }: Context): Channel[] {
    if (this.kind === 'rest') return [serverSentEvents(this.clientOptions('rest').url)];
    return [
      ...(subscriptionsPath ? [subscription(this.resolve(subscriptionsPath))] : []),
      ...(eventsPath ? [serverSentEvents(this.resolve(eventsPath.replace(/events$/, '')))] : []),
    ];
  }

  /**
   * Turns a path from the root of the endpoint's server into a URL. If GraphQL is served outside a prefix such as `:tenant`, the server
   * cannot fill that parameter in, so the segment is taken from the page's own address.
   */
  resolve(path: string): string {
    const own = location.pathname.split('/');
    const filled = path.split('/').map((segment, n) => (segment.includes(':') ? own[n] : segment));
    return new URL(filled.join('/'), new URL(this.target.endpoint, location.href)).href;
  }

  get credentials(): RequestCredentials {
    return this.target.headers ? 'same-origin' : 'include';
  }

  readonly headers = async (): Promise<Record<string, string>> => {
    const { headers } = this.target;
    const given = Object.entries((typeof headers === 'function' ? await headers() : headers) ?? {});
    const fromHost = given.filter(([name]) => name.toLowerCase() !== 'accept-language');
    // A browser sends a CORS preflight if `Accept-Language` has more than 128 bytes.
    return { ...Object.fromEntries(fromHost), 'accept-language': this.languages().join().slice(0, 128) };
  };

  private get kind(): ApiKind {
    return this.candidates()[0] as ApiKind;
  }

  private candidates(): ApiKind[] {
    if (this.found?.target === this.describeTarget()) return [this.found.kind];
    const { api } = this.target;
    return api === 'graphql' || api === 'rest' ? [api] : ['graphql', 'rest'];
  }

  private describeTarget(): string {
    return `${this.target.api} ${this.target.endpoint}`;
  }

  private createClient(kind: ApiKind): Operations {
    return (kind === 'rest' ? createSettingClient : createGraphqlClient)(this.clientOptions(kind));
  }

  private clientOptions(kind: ApiKind): SettingClientOptions {
    const { endpoint } = this.target;
    return {
      url: kind === 'rest' && endpoint === DEFAULT_ENDPOINT ? DEFAULT_REST_ENDPOINT : endpoint,
      headers: this.headers,
      credentials: this.credentials,
      fetch: (url, init) => fetch(url, { ...init, signal: init.signal ?? AbortSignal.timeout(TIMEOUT_MS) }),
    };
  }
}
