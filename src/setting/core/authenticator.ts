import { HttpException, Inject, Injectable } from '@nestjs/common';
import { Caller } from './caller';
import { toSettingError } from './log';
import { SettingConfig, type SettingIdentifyInput } from './options';
import { SettingError } from './setting-error';

/** Asks the host who is calling, once per operation. */
@Injectable()
export class Authenticator {
  private readonly callers = new WeakMap<object, Promise<Caller>>();

  constructor(@Inject(SettingConfig) private readonly config: SettingConfig) {}

  /** `operation` is any object that belongs to this operation alone. */
  callerOf(operation: object, input: () => SettingIdentifyInput): Promise<Caller> {
    const caller = this.callers.get(operation) ?? this.identify(input());
    this.callers.set(operation, caller);
    return caller;
  }

  private async identify(input: SettingIdentifyInput): Promise<Caller> {
    try {
      const identity = await this.config.identify?.(input);
      const caller = identity ? Caller.of(identity) : undefined;
      if (caller && (caller.expiresAt ?? Infinity) > Date.now()) return caller;
    } catch (error) {
      if (error instanceof SettingError) throw error;
      const status = error instanceof HttpException ? error.getStatus() : undefined;
      if (status !== 401 && status !== 403) throw toSettingError(error, 'Identifying the caller');
      throw new SettingError(status === 401 ? 'UNAUTHENTICATED' : 'FORBIDDEN', (error as HttpException).message);
    }
    throw new SettingError('UNAUTHENTICATED', 'Sign in to use the settings.');
  }
}
