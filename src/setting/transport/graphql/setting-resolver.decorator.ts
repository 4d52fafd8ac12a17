import { applyDecorators, SerializeOptions, UseFilters, UseInterceptors } from '@nestjs/common';
import { Resolver } from '@nestjs/graphql';
import { FinishCallInterceptor } from './finish-call.interceptor';
import { FillsOwnArguments } from './own-arguments';
import { SettingErrorFilter } from './setting-error.filter';

/**
 * Marks a resolver of this module. Such a resolver returns plain data only, as a host's interceptors see whatever it
 * returns, and `ClassSerializerInterceptor` calls every function that it finds there.
 */
export function SettingResolver(): ClassDecorator {
  return applyDecorators(
    FillsOwnArguments(),
    UseInterceptors(FinishCallInterceptor),
    Resolver(),
    UseFilters(SettingErrorFilter),
    // A host's defaults for its own classes would drop fields of ours.
    SerializeOptions({ strategy: 'exposeAll', excludeExtraneousValues: false, excludePrefixes: [] }),
  );
}
