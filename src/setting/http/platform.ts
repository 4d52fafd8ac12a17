/** What Express and Fastify have in common. */
export interface HttpRequest {
  url: string;
  headers: Record<string, string | undefined>;
}

export interface HttpReply {
  status(code: number): HttpReply;
  header(name: string, value: string): HttpReply;
  send(body?: unknown): unknown;
}

export function underPrefix(prefix: string, path: string): string {
  return `/${prefix}/${path}`.replaceAll(/\/+/g, '/').replace(/(?<=.)\/$/, '');
}
