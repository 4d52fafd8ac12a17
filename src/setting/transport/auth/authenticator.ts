import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import type { SettingIdentifyInput } from '../../config/options.types';
import { Caller } from '../../model/caller';
import { SettingError } from '../../model/setting-error';
import { signInError } from './sign-in-errors';

/** Asks the host's `identify` who is calling. */
@Injectable()
export class Authenticator {
  constructor(@Inject(SettingConfig) private readonly config: SettingConfig) {}

  /**
   * Identifies the caller of an HTTP route, and checks the route's privilege.
   * @param byLevel - Also admits a caller who has only a level's privilege. The route then checks the level.
   */
  async admit(request: Pick<SettingIdentifyInput, 'headers'>, privilege: string, byLevel = false): Promise<Caller> {
    const caller = await this.identify({ request, headers: request.headers });
    return caller.admittedTo(privilege, byLevel);
  }

  async identify(input: SettingIdentifyInput): Promise<Caller> {
    try {
      const identity = await this.config.identify?.(input);
      const caller = identity
        ? Caller.signedIn(identity, this.config.languages.askedFor(input.headers['accept-language']))
        : undefined;
      if (caller && (caller.actor.expiresAt ?? Infinity) > Date.now()) return caller;
    } catch (error) {
      throw signInError(error, 'Identifying the caller');
    }
    throw new SettingError('UNAUTHENTICATED', 'Sign in to use the settings.');
  }
}
