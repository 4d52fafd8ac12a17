import {
  applyDecorators,
  type CallHandler,
  type ExecutionContext,
  Inject,
  Injectable,
  type NestInterceptor,
  SerializeOptions,
  UseFilters,
  UseInterceptors,
} from '@nestjs/common';
import { Resolver } from '@nestjs/graphql';
import { firstValueFrom, type Observable, of } from 'rxjs';
import { OperationClaims } from './operation-claims';
import { FillsOwnArguments, PendingCall } from './own-arguments';
import { SettingErrorFilter } from './setting-error.filter';

/** Finishes a `PendingCall`, which runs the resolver. This is the innermost interceptor, so the host's interceptors see only the resolver's result. */
@Injectable()
class FinishCallInterceptor implements NestInterceptor {
  constructor(@Inject(OperationClaims) private readonly claims: OperationClaims) {}

  async intercept(execution: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    // Await the call here, where Nest keeps the async context that the host's interceptors have set. An RxJS operator would lose that context.
    const call: unknown = await firstValueFrom(next.handle());
    return of(
      call instanceof PendingCall ? await this.claims.run(execution, (room) => call.finish(execution, room)) : call,
    );
  }
}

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
    // The serializer options that a host sets for its own classes would drop fields of ours.
    SerializeOptions({ strategy: 'exposeAll', excludeExtraneousValues: false, excludePrefixes: [] }),
  );
}
