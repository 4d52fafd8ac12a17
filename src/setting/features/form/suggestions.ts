import { Inject, Injectable } from '@nestjs/common';
import type { SUGGESTION } from '../../../contract/features/form';
import type { Input } from '../../../contract/operations';
import { GLOBAL_PRIVILEGE } from '../../../contract/privileges';
import type { InCode } from '../../../contract/shape';
import type { RuleData } from '../../../rules';
import { SettingConfig } from '../../config/options';
import type { Declared } from '../../engine/registry/declared';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { SettingSuggestion } from '../../engine/registry/suggest.types';
import { Database } from '../../engine/store/database';
import { translate, unavailable } from '../../engine/store/database-errors';
import { setTimeouts, toTimeouts } from '../../engine/store/timeouts';
import { WriteQueue } from '../../engine/write/queue/write-queue';
import { DatabaseRules } from '../../engine/write/validate/database-rules';
import type { Caller } from '../../model/caller';
import { GLOBAL } from '../../model/level';
import { SettingError } from '../../model/setting-error';
import { isStorable } from '../../model/text';
import { Deadline } from '../../support/deadline';
import { toSettingError } from '../../support/log';
import { Startup } from '../../support/startup';
import type { Answer } from '../../transport/call';

const DEFAULT_LIMIT = 20;
const MAX_LIMIT = 100;
const MAX_SEARCH_LENGTH = 255;

/** Choices from the host's data, for those who may write the setting. */
@Injectable()
export class Suggestions {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(Database) private readonly database: Database,
    @Inject(Startup) private readonly startup: Startup,
    @Inject(DatabaseRules) private readonly databaseRules: DatabaseRules,
    @Inject(WriteQueue) private readonly queue: WriteQueue,
  ) {}

  async find(asker: Caller, request: Input<'listSuggestions'>): Promise<Answer<'listSuggestions'>> {
    const { name } = request;
    const search = request.search ?? '';
    const limit = Math.min(request.limit ?? DEFAULT_LIMIT, MAX_LIMIT);
    if (limit < 1) throw new SettingError('BAD_USER_INPUT', 'The limit of suggestions must be 1 or more.');
    if (this.startup.pending) await this.startup.demand();
    const declared = this.registry.definitions.get(name);
    const caller = this.requireWriter(asker, name, declared);
    const source = declared?.suggestions;
    if (!source || search.length > MAX_SEARCH_LENGTH || !isStorable(search)) return [];

    const ms = this.config.limits.suggestTimeoutMs;
    const deadline = new Deadline(ms, () =>
      unavailable(`The suggestions for ${name} took more than ${ms} ms (limits.suggestTimeoutMs).`),
    );
    try {
      const { domain, partnerDomain } = caller.target;
      const context = { domain, user: caller.actor.user, partnerDomain, limit, signal: deadline.signal };
      const found = await (typeof source === 'function'
        ? deadline.race(Promise.resolve(source(search, context)))
        : this.fromTable(source, caller, search, limit, deadline));
      return found.slice(0, limit).map(toSuggestion);
    } catch (error) {
      throw toSettingError(error, `Finding suggestions for ${name}`);
    } finally {
      deadline.clear();
    }
  }

  /** Finds a level at which the caller may write the setting, and returns the caller at that level. */
  private requireWriter(caller: Caller, name: string, declared: Declared | undefined): Caller {
    const { access, levels } = this.registry.definitions;
    const inDomain = caller.mayWriteAt(caller.target.level) && !levels.objection(name, caller.target.level);
    const atOwnLevel = caller.ownKinds.includes(declared?.overrideBy || '');
    const globally = declared?.definition.global && caller.actor.can(GLOBAL_PRIVILEGE);
    if (!inDomain && !atOwnLevel && !globally)
      throw new SettingError('FORBIDDEN', 'Suggestions are for those who may change the setting.');
    const writer = inDomain || atOwnLevel ? caller : caller.at(GLOBAL);
    access.requireWrite(writer, name);
    return writer;
  }

  /** Searches the rule's table in a transaction, as the host's row-level policies may need what `onTransaction` sets. */
  private async fromTable(
    rule: RuleData,
    { actor: { user }, target: { domain, domainId } }: Caller,
    search: string,
    limit: number,
    deadline: Deadline,
  ): Promise<string[]> {
    const { limits, onTransaction } = this.config;
    const release = await this.queue.enterBesideWrites(domainId, deadline);
    try {
      const { transaction } = await this.database.begin(deadline, (session) =>
        session.script(setTimeouts(toTimeouts(limits))),
      );
      try {
        await deadline.race(Promise.resolve(onTransaction?.(transaction.guardedRunner.manager, { domain, user })));
        return await deadline.race(
          this.databaseRules.lookupOf(rule).search(transaction.session, domainId, search, limit),
        );
      } catch (error) {
        throw translate(error, limits);
      } finally {
        await transaction.rollback(deadline);
      }
    } finally {
      release();
    }
  }
}

/** Only these two fields leave the server, whatever else the host's objects hold. */
function toSuggestion(given: SettingSuggestion | string): InCode<typeof SUGGESTION> {
  const { value, label = null } = typeof given === 'object' ? given : { value: given };
  if (!['string', 'number'].includes(typeof value) || typeof (label ?? '') !== 'string')
    throw new TypeError('A suggestion is a text, or { value, label } with texts.');
  return { value: String(value), label };
}
