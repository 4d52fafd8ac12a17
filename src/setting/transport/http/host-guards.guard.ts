import { type CanActivate, type ExecutionContext, Inject, Injectable } from '@nestjs/common';
import { HostGuards } from '../auth/host-guards';

/** Puts the option `guards` before a controller's routes. */
@Injectable()
export class HostGuardsGuard implements CanActivate {
  constructor(@Inject(HostGuards) private readonly guards: HostGuards) {}

  canActivate(execution: ExecutionContext): boolean | Promise<boolean> {
    return this.guards.isEmpty || this.guards.run(execution).then(() => true);
  }
}
