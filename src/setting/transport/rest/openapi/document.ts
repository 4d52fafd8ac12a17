import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import { DOCUMENT_OPERATIONS } from '../../../../contract/features/document';
import { MEDIA_OPERATIONS } from '../../../../contract/features/media';
import { SettingConfig } from '../../../config/options';
import { SettingValidatorRegistry } from '../../../engine/registry/setting-validator.registry';
import type { Answer } from '../../call';
import type { FeatureApi, RestHandlersFor } from '../../feature';
import type { HttpRequest } from '../../http/platform';
import { mediaPathFor, underPrefix } from '../../http/served-paths';
import { type RestRoute, restRoutes } from '../rest-route';
import { describeRoute, TAG } from './describe';
import { JsonSchemas } from './json-schema';

/** The token of the routes that the REST API serves. */
export const DOCUMENTED_ROUTES = Symbol('documented routes');

@Injectable()
class DocumentHandlers implements RestHandlersFor<typeof DOCUMENT_OPERATIONS> {
  constructor(
    @Inject(DOCUMENTED_ROUTES) private readonly routes: RestRoute[],
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(ApplicationConfig) private readonly application: ApplicationConfig,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async getDocument({ request }: { request: HttpRequest }): Promise<Answer<'getDocument'>> {
    // The base comes from the address, as the host may have kept this path out of its global prefix.
    const base = request.url.replace(/\/openapi\.json\/?(\?.*)?$/i, '');
    const mediaBase = mediaPathFor(this.application, this.config, request.params);
    const schemas = new JsonSchemas('3.1');
    const paths: Record<string, Record<string, object>> = {};
    for (const route of [...this.routes, ...(this.registry.definitions.anyMedia ? restRoutes(MEDIA_OPERATIONS) : [])]) {
      const path = underPrefix(route.underMediaPath ? mediaBase : base, route.path.replaceAll(/:(\w+)/g, '{$1}'));
      (paths[path] ??= {})[route.method.toLowerCase()] = {
        operationId: route.id,
        tags: [TAG],
        ...describeRoute(route, schemas),
        ...(!route.privilege && { security: [] }),
      };
    }
    const description = 'The application decides how callers sign in. It may take a cookie or another header instead.';
    const securitySchemes = { bearer: { type: 'http', scheme: 'bearer', description } };
    return {
      openapi: '3.1.0',
      info: { title: 'Settings', version: '1', description: 'Run-time settings that cannot be saved invalid.' },
      servers: [{ url: '/' }],
      security: [{ bearer: [] }],
      paths,
      components: { schemas: schemas.components, securitySchemes },
    };
  }
}

export const DOCUMENT_API: FeatureApi = { operations: DOCUMENT_OPERATIONS, restHandlers: DocumentHandlers };
