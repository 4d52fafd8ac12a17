import { applyDecorators, SetMetadata } from '@nestjs/common';
import { describe, TAG } from './describe';
import type { Operation } from './operations';

// These set the metadata that the decorators of @nestjs/swagger set, so that the package need not be installed.

/** Its schemas are inline, as Swagger takes components from decorated classes only. */
export function InSwagger(operation: Operation): MethodDecorator {
  const { parameters, responses, ...rest } = describe(operation, (schema) => schema);
  return applyDecorators(
    SetMetadata('swagger/apiOperation', rest),
    SetMetadata('swagger/apiParameters', parameters),
    SetMetadata('swagger/apiResponse', responses),
  );
}

export function SwaggerTag(): ClassDecorator {
  return SetMetadata('swagger/apiUseTags', [TAG]);
}

export function NotInSwagger(): ClassDecorator {
  return SetMetadata('swagger/apiExcludeController', [true]);
}
