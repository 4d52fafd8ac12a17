import type { IncomingMessage } from 'node:http';
import { Inject, Injectable, Optional } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost } from '@nestjs/core';
import { SettingConfig, withoutRoot } from '../core/options';
import { underPrefix } from './platform';

const UNPARSED = 'application/x-setting-media';

interface Fastify {
  addHook(name: 'onRequest', hook: (request: { raw: IncomingMessage }, reply: unknown, done: () => void) => void): void;
  addContentTypeParser(
    type: string,
    parser: (request: unknown, body: unknown, done: (error: null) => void) => void,
  ): void;
}

/**
 * Keeps the host's body parsers off an upload, by giving it a type that none of them takes. They would consume a JSON file,
 * or whatever curl sends with its default type. It acts in its constructor, so as to stand ahead of them.
 */
@Injectable()
export class UntouchedUploads {
  constructor(
    @Inject(HttpAdapterHost) host: HttpAdapterHost,
    @Inject(ApplicationConfig) application: ApplicationConfig,
    @Optional() @Inject(SettingConfig) config?: SettingConfig,
  ) {
    if (!config) throw new Error(withoutRoot('A feature'));
    const { mediaPath } = config;
    const relabel = (request: IncomingMessage): void => {
      if (request.method !== 'POST') return;
      const path = underPrefix('', request.url?.split('?')[0] ?? '');
      const ours = ['', application.getGlobalPrefix()].some((prefix) => path === underPrefix(prefix, mediaPath));
      if (ours) request.headers['content-type'] = UNPARSED;
    };
    // A testing module gets its adapter only after its providers have been made.
    host.init$.subscribe(() => {
      const adapter = host.httpAdapter;
      if (!adapter) return;
      if (adapter.getType() !== 'fastify') {
        adapter.use((request: IncomingMessage, _: unknown, next: () => void) => (relabel(request), next()));
        return;
      }
      const fastify = adapter.getInstance<Fastify>();
      fastify.addHook('onRequest', ({ raw }, _, done) => (relabel(raw), done()));
      fastify.addContentTypeParser(UNPARSED, (_request, _body, done) => done(null));
    });
  }
}
