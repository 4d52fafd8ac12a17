import { Inject, Injectable } from '@nestjs/common';
import { SettingConfig } from '../../config/options';
import { EffectiveValues } from '../../engine/read/effective-values';
import { NameCache } from '../../engine/read/name-cache';
import type { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { Database } from '../../engine/store/database';
import { type HistoryRow, historyRows } from '../../engine/store/history-rows';
import { SettingWriter } from '../../engine/write/setting-writer';
import type { WriteOptions } from '../../engine/write/write';
import { toChangeResult } from '../../engine/write/write-result';
import type { Caller } from '../../model/caller';
import type { ChangeSet } from '../../model/change-set';
import { type Level, partnerIdOf, toSettingLevel } from '../../model/level';
import { pageLimit } from '../../model/limits';
import type { SettingChangeResult, SettingHistoryEntry, SettingHistoryPage } from '../../model/results';
import { SettingError } from '../../model/setting-error';
import { isStorable } from '../../model/text';
import type { Call } from '../../transport/call';
import { revertChanges, type RevertRequest } from './revert-changes';

type HistoryRequest = Call<'listHistory'>['input'] & { level?: Level };

/** Lists who changed what, and reverts to an earlier revision. */
@Injectable()
export class History {
  constructor(
    @Inject(SettingConfig) private readonly config: SettingConfig,
    @Inject(Database) private readonly database: Database,
    @Inject(EffectiveValues) private readonly values: EffectiveValues,
    @Inject(NameCache) private readonly names: NameCache,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
  ) {}

  async page(asker: Caller, request: HistoryRequest): Promise<SettingHistoryPage> {
    const caller = asker.withAll(request.level);
    const { definitions } = this.values;
    const name = request.name ?? undefined;
    const limit = pageLimit(request.limit, 'a page of history');
    if (name !== undefined && !isStorable(name)) return { items: [], next: null };
    const query = {
      domainId: caller.domainId,
      name,
      limit,
      level: caller.levelFor(definitions.levels.known(request.level)),
      after: request.after ? parseCursor(request.after) : undefined,
    };
    const { rows, more } = await this.database.readFor(caller.domainId, (session) =>
      this.names.withCurrent(session, () => {
        const access = definitions.historyAccess;
        return historyRows(session, { ...query, hidden: access.hiddenFrom(caller), secrets: [...access.secrets] });
      }),
    );
    if (name !== undefined) definitions.historyAccess.requireRead(caller, name);
    const last = rows.at(-1);
    return {
      items: rows.map((row) => toEntry({ ...row, user: caller.seenWriter(row.user) })),
      next: more && last ? `${last.revision}.${last.position}` : null,
    };
  }

  /** A new revision with the values of an earlier one, validated by today's rules. */
  async revert(
    request: RevertRequest,
    registry: SettingValidatorRegistry,
    asker: Caller,
    { comment, ...options }: WriteOptions & Pick<ChangeSet, 'comment'>,
  ): Promise<SettingChangeResult> {
    const caller = asker.withAll(request.level);
    // A revert may remove every row and restore as many others, all in one statement.
    const { domainRows, writeTimeoutMs } = this.config.limits;
    const limits = { changesPerWrite: 2 * domainRows, statementTimeoutMs: writeTimeoutMs };
    const changes = revertChanges(request, caller, registry, this.values);
    return toChangeResult(await this.writer.write({ changes, comment }, registry, caller, { ...options, limits }));
  }
}

function toEntry(row: HistoryRow): SettingHistoryEntry {
  const { revision, name, previousName, level, action, user, comment, at, secret } = row;
  const [before, after] = secret ? [null, null] : [row.before, row.after];
  return {
    revision,
    name,
    previousName,
    partnerDomainId: partnerIdOf(level) ?? null,
    level: toSettingLevel(level),
    action,
    before,
    after,
    secret,
    ...(row.locked !== null && { locked: row.locked }),
    user,
    comment,
    at: new Date(at),
  };
}

function parseCursor(cursor: string): [number, number] {
  const [, revision, position] = /^(\d{1,9})\.(\d{1,9})$/.exec(cursor) ?? [];
  if (revision) return [Number(revision), Number(position)];
  throw new SettingError('BAD_USER_INPUT', '"after" must be the "next" of an earlier page.');
}
