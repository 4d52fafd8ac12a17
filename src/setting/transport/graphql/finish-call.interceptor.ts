import { type CallHandler, type ExecutionContext, Inject, Injectable, type NestInterceptor } from '@nestjs/common';
import { firstValueFrom, type Observable, of } from 'rxjs';
import { OperationClaims } from './operation-claims';
import { PendingCall } from './own-arguments';

/** Calls a resolver with its own arguments. It is the innermost interceptor, so the host's see only the resolver's result. */
@Injectable()
export class FinishCallInterceptor implements NestInterceptor {
  constructor(@Inject(OperationClaims) private readonly claims: OperationClaims) {}

  async intercept(execution: ExecutionContext, next: CallHandler): Promise<Observable<unknown>> {
    // Awaited here, where Nest keeps the async context that the host's interceptors have set. An operator would lose it.
    const call: unknown = await firstValueFrom(next.handle());
    return of(
      call instanceof PendingCall ? await this.claims.run(execution, (room) => call.finish(execution, room)) : call,
    );
  }
}
