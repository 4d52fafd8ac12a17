import type { SettingEditorElement } from '../../types';
import type { Context } from '../model';
import type { ApiError } from './api-error';
import { type Channel, serverSentEvents, subscription } from './channels';
import { GraphqlOperations } from './graphql';
import type { Operations, Send } from './operations';
import { RestOperations } from './rest';

export const DEFAULT_ENDPOINT = '/graphql';
const DEFAULT_REST_ENDPOINT = '/settings/api';
const TIMEOUT_MS = 45_000;

export type Target = Pick<SettingEditorElement, 'endpoint' | 'api' | 'headers'>;

/** Finds out which API the endpoint has, and sends requests as the visitor. */
export class Api {
  private found: { target: string; operations: Operations } | undefined;

  /** @param languages - Those to ask for, the best first. */
  constructor(
    private readonly target: Target,
    private readonly languages: () => string[],
  ) {}

  /** Those of the API that the last load has found. */
  get operations(): Operations {
    return this.candidates()[0] as Operations;
  }

  /** Tries each API that the endpoint may have, until one is there. */
  async context(): Promise<Context> {
    const target = this.describeTarget();
    let notFound: unknown;
    for (const operations of this.candidates()) {
      try {
        const context = await operations.context();
        this.found = { target, operations };
        return context;
      } catch (error) {
        if (![404, 405].includes((error as ApiError).status)) throw error;
        notFound ??= error;
      }
    }
    throw notFound;
  }

  /** The ways in which the server tells of changes, the API's own first. */
  channels({ eventsPath, subscriptionsPath }: Context): Channel[] {
    const { operations } = this;
    if (operations instanceof RestOperations) return [serverSentEvents(operations.urlOf('events', {}))];
    return [
      ...(subscriptionsPath ? [subscription(this.urlOf(subscriptionsPath))] : []),
      ...(eventsPath ? [serverSentEvents(this.urlOf(eventsPath))] : []),
    ];
  }

  /**
   * @param path - From the root of the endpoint's server. GraphQL outside a prefix such as `:tenant` cannot fill that in, so a
   * segment that is still a parameter is taken from the page's own address.
   */
  urlOf(path: string): string {
    const own = location.pathname.split('/');
    const filled = path.split('/').map((segment, n) => (segment.includes(':') ? own[n] : segment));
    return new URL(filled.join('/'), new URL(this.target.endpoint, location.href)).href;
  }

  async credentials(): Promise<{ headers: Record<string, string>; credentials: RequestCredentials }> {
    const { headers } = this.target;
    const given = Object.entries((typeof headers === 'function' ? await headers() : headers) ?? {});
    const fromHost = given.filter(([name]) => name.toLowerCase() !== 'accept-language');
    // Up to 128 bytes, the header costs no preflight.
    const language = this.languages().join().slice(0, 128);
    return {
      headers: { ...Object.fromEntries(fromHost), 'accept-language': language },
      credentials: headers ? 'same-origin' : 'include',
    };
  }

  private candidates(): Operations[] {
    if (this.found?.target === this.describeTarget()) return [this.found.operations];
    const { endpoint, api } = this.target;
    const graphql = new GraphqlOperations(endpoint, this.send);
    const rest = new RestOperations(endpoint === DEFAULT_ENDPOINT ? DEFAULT_REST_ENDPOINT : endpoint, this.send);
    return api === 'graphql' ? [graphql] : api === 'rest' ? [rest] : [graphql, rest];
  }

  private describeTarget(): string {
    return `${this.target.api} ${this.target.endpoint}`;
  }

  private readonly send: Send = async (url, body) => {
    const { headers, credentials } = await this.credentials();
    const request = body
      ? { method: 'POST', headers: { ...headers, 'content-type': 'application/json' }, body: JSON.stringify(body) }
      : { headers };
    try {
      const response = await fetch(url, { ...request, credentials, signal: AbortSignal.timeout(TIMEOUT_MS) });
      const bytes = await response.arrayBuffer();
      return { status: response.status, bytes, json: parsed(new TextDecoder().decode(bytes)) };
    } catch {
      return { status: 0, bytes: new ArrayBuffer(0), json: undefined };
    }
  };
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
