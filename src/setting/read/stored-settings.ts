import { Inject, Injectable } from '@nestjs/common';
import type { Caller } from '../core/caller';
import { overLimit } from '../core/limits';
import { SettingConfig } from '../core/options';
import { SettingError } from '../core/setting-error';
import { Database } from '../store/database';
import { type ListedRow, type ListRequest, type ListScope, listRows } from '../store/list-rows';
import { OWN, type SettingRow } from '../store/setting-row';
import { EffectiveValues } from './effective-values';
import { described } from './row-views';
import { StateCache } from './state-cache';

/** The reads that things-factory has. They see stored rows only, never defaults. */
@Injectable()
export class StoredSettings {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** The domain's row, with the partner's value if it has a row of its own. */
  async setting(caller: Caller, name: string, requestedPartner?: string | null): Promise<SettingRow> {
    // things-factory clients send an empty id to mean none.
    const partnerId = caller.partnerFor(requestedPartner || undefined);
    this.values.definitions.requireRead(caller, name);
    const state = await this.cache.get(caller.domainId);
    const own = state.row(OWN, name);
    const override = partnerId === undefined ? undefined : state.row(partnerId, name);
    if (override) return own ? { ...own, value: override.value } : described(override, state, this.values.definitions);
    if (own) return own;
    throw new SettingError('NOT_FOUND', `${name} setting not found`);
  }

  async override(caller: Caller, name: string, requestedPartner: string): Promise<ListedRow> {
    const partnerId = caller.partnerFor(requestedPartner) as string;
    this.values.definitions.requireRead(caller, name);
    const state = await this.cache.get(caller.domainId);
    const row = state.row(partnerId, name);
    if (!row) throw new SettingError('NOT_FOUND', `${name} setting is not found`);
    return { row: described(row, state, this.values.definitions), base: state.row(OWN, name) };
  }

  list(
    caller: Caller,
    of: ListScope['of'],
    request: ListRequest,
    requestedPartner?: string,
  ): Promise<{ items: ListedRow[]; total: number }> {
    const { limits } = this.config;
    for (const list of ['filters', 'sortings'] as const) {
      if ((request[list]?.length ?? 0) > limits.filters) {
        throw new SettingError('BAD_USER_INPUT', overLimit(limits, 'filters', 'A query', list).message);
      }
    }
    const { definitions } = this.values;
    const partnerId = caller.partnerFor(requestedPartner);
    const categories =
      partnerId === undefined ? [] : definitions.all.map(({ name, definition }) => [name, definition.category]);
    const scope: ListScope = {
      domainId: caller.domainId,
      of,
      partnerId,
      secrets: definitions.secretNames,
      hidden: definitions.hiddenFrom(caller),
      categories: Object.fromEntries(categories) as ListScope['categories'],
    };
    return this.database.readFor(caller.domainId, (session) => listRows(session, scope, request));
  }
}
