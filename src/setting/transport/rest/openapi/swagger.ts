import { applyDecorators, SetMetadata } from '@nestjs/common';
import type { RestRoute } from '../rest-route';
import { describeRoute, TAG } from './describe';
import { type JsonSchema, JsonSchemas } from './json-schema';

// These set the metadata that the decorators of @nestjs/swagger set, so that the package need not be installed.

export function InSwagger(route: RestRoute): MethodDecorator {
  const schemas = new JsonSchemas('3.0');
  const { parameters, responses, ...rest } = describeRoute(route, schemas);
  return applyDecorators(
    SetMetadata('swagger/apiOperation', rest),
    SetMetadata('swagger/apiParameters', parameters),
    SetMetadata('swagger/apiResponse', responses),
    SetMetadata('swagger/apiExtraModels', Object.entries(schemas.components).map(modelClass)),
  );
}

/** Each name has one class, as Swagger warns of two classes that share a name. */
const models = new Map<string, object>();

/** Swagger takes components from decorated classes only, so this makes a class that it reads as the given schema. */
function modelClass([name, { properties, required = [] }]: [string, JsonSchema]): object {
  const known = models.get(name);
  if (known) return known;
  const model = Object.defineProperty(class {}, 'name', { value: name });
  const entries = Object.entries(properties as Record<string, JsonSchema>);
  const keys = entries.map(([key]) => `:${key}`);
  Reflect.defineMetadata('swagger/apiModelPropertiesArray', keys, model.prototype);
  for (const [key, schema] of entries) {
    // Swagger needs a type or a combinator on each property, and a reference or "any JSON" has neither.
    const { description, ...rest } = schema;
    const property = schema.type ? schema : { type: Object, description, allOf: [rest] };
    const metadata = { ...property, required: (required as string[]).includes(key) };
    Reflect.defineMetadata('swagger/apiModelProperties', metadata, model.prototype, key);
  }
  models.set(name, model);
  return model;
}

export function SwaggerTag(): ClassDecorator {
  return SetMetadata('swagger/apiUseTags', [TAG]);
}

export function NotInSwagger(): ClassDecorator {
  return SetMetadata('swagger/apiExcludeController', [true]);
}
