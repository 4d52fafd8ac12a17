import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import type { DomainState } from '../../engine/read/domain-state';
import { EffectiveValues } from '../../engine/read/effective-values';
import { described } from '../../engine/read/row-views';
import { StateCache } from '../../engine/read/state-cache';
import { Database } from '../../engine/store/database';
import { type ListedRow, type ListRequest, listRows, type ListScope, type RowPage } from '../../engine/store/list-rows';
import type { SettingRow } from '../../engine/store/setting-row';
import type { Caller } from '../../model/caller';
import { requireId } from '../../model/identity';
import { DOMAIN, type Level, partnerIdOf } from '../../model/level';
import { overLimit } from '../../model/limits';
import { SettingError } from '../../model/setting-error';
import type { Room } from '../../support/claim';

/** Serves things-factory's reads. They see stored rows only, never defaults. */
@Injectable()
export class StoredSettings {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(StateCache) private readonly cache: StateCache,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
  ) {}

  /** The domain's row. If the partner has an override, the row has the override's value. */
  async setting(caller: Caller, name: string, requested?: Level): Promise<SettingRow> {
    const level = caller.levelFor(requested);
    const state = await this.stateFor(caller, name);
    const own = state.row(DOMAIN, name);
    const override = level === DOMAIN ? undefined : state.row(level, name);
    if (override) return own ? { ...own, value: override.value } : described(override, state, this.values.definitions);
    if (own) return own;
    throw new SettingError('NOT_FOUND', `${name} setting not found`);
  }

  async override(caller: Caller, name: string, requested?: Level): Promise<ListedRow> {
    const level = caller.levelFor(requested);
    const state = await this.stateFor(caller, name);
    const row = state.row(level, name);
    if (!row) throw new SettingError('NOT_FOUND', `${name} setting is not found`);
    return { row: described(row, state, this.values.definitions), base: state.row(DOMAIN, name) };
  }

  async list(
    caller: Caller,
    room: Room,
    of: ListScope['of'],
    request: ListRequest,
    requested?: Level,
  ): Promise<{ items: ListedRow[]; total: number }> {
    const { limits } = this.config;
    for (const list of ['filters', 'sortings'] as const) {
      if ((request[list]?.length ?? 0) > limits.filters) {
        throw new SettingError('BAD_USER_INPUT', overLimit(limits, 'filters', 'A query', list).message);
      }
    }
    const { definitions } = this.values;
    const level = caller.levelFor(requested);
    const categories =
      level === DOMAIN ? [] : definitions.all.map(({ name, definition }) => [name, definition.category]);
    const partnerId = partnerIdOf(caller.target.level);
    const scope = (): ListScope => ({
      domainId: caller.domainId,
      of,
      level,
      secrets: [...definitions.access.secrets],
      hidden: definitions.access.hiddenFrom(caller),
      partnerUser: partnerId === undefined ? undefined : { id: requireId(caller.actor.user, 'user'), partnerId },
      categories: Object.fromEntries(categories) as ListScope['categories'],
    });
    const read = (long: boolean): Promise<RowPage> =>
      this.database.readFor(caller.domainId, (session) =>
        this.cache.loader.names.withCurrent(session, () => listRows(session, scope(), request, long)),
      );
    let page = await read(false);
    if (!page.items) {
      // The list is long, so reserve room for it and read again. The request holds no connection while it waits for room.
      await room.reserve(page.bytes);
      page = await read(true);
    }
    return { items: page.items as ListedRow[], total: page.total };
  }

  /** The privilege is checked after the load, as the load may bring a privilege that another build has just recorded. */
  private async stateFor(caller: Caller, name: string): Promise<DomainState> {
    const state = await this.cache.get(caller.domainId);
    this.values.definitions.access.requireRead(caller, name);
    return state;
  }
}
