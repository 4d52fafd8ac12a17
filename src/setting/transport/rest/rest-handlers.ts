import { Inject, Injectable } from '@nestjs/common';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { SettingWriter } from '../../engine/write/setting-writer';
import type { WriteOptions } from '../../engine/write/write';
import { summaryOf } from '../../engine/write/write-result';
import { Auditor } from '../../features/audit/auditor';
import { sendEvents } from '../../features/events/event-stream';
import { Subscriptions } from '../../features/events/subscriptions';
import { ContextAnswers } from '../../features/form/context-answers';
import { type SuggestionRequest, Suggestions } from '../../features/form/suggestions';
import { History, type HistoryRequest } from '../../features/history/history';
import type { RevertRequest } from '../../features/history/revert-changes';
import { OverrideLists } from '../../features/overrides/override-lists';
import { Transfer } from '../../features/transfer/transfer';
import { type FileFormat, MEDIA_TYPE_OF } from '../../features/transfer/write-file';
import { EffectiveSettings } from '../../features/values/effective-settings';
import { valueChange, type ValueInput } from '../../features/values/value-change';
import { ValueReads } from '../../features/values/value-reads';
import { type Change, type ChangeSet, type SetOrReset, setOrReset } from '../../model/change-set';
import { Pace } from '../../support/pace';
import { diffJson, domainJson, levelJson, resultJson, userJson, violationJson } from '../http/json-answers';
import { type HttpRequest, rawOf } from '../http/platform';
import { openApiDocument } from './openapi/document';
import { MEDIA_OPERATIONS, OPERATIONS } from './openapi/operations';
import { type RestCall, Streamed } from './rest-call';

type Write<Input> = RestCall<Input & Pick<WriteOptions, 'dryRun'> & Pick<ChangeSet, 'comment'>>;

/** Gives the data to send as JSON, or nothing if it has answered by itself. */
export type Handler = (call: RestCall<never>) => object | Promise<object | void>;

/** A method for each operation. Like a resolver, each translates and does nothing else. */
@Injectable()
export class RestHandlers implements Record<keyof typeof OPERATIONS, Handler> {
  constructor(
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(OverrideLists) private readonly lists: OverrideLists,
    @Inject(ValueReads) private readonly values: ValueReads,
    @Inject(Subscriptions) private readonly subscriptions: Subscriptions,
    @Inject(Suggestions) private readonly suggestions: Suggestions,
    @Inject(History) private readonly history: History,
    @Inject(Auditor) private readonly auditor: Auditor,
    @Inject(ContextAnswers) private readonly contexts: ContextAnswers,
    @Inject(Transfer) private readonly transfer: Transfer,
  ) {}

  listValues(call: RestCall): Promise<Streamed | void> {
    return this.values.all(call, call.level);
  }

  listMyValues(call: RestCall): Promise<Streamed | void> {
    return this.values.all(call, 'mine');
  }

  getValue(call: RestCall): Promise<Streamed | void> {
    return this.values.one(call);
  }

  setValue(call: Write<ValueInput>): Promise<object> {
    return this.write([valueChange(call, this.registry.definitions)], call);
  }

  resetValue(call: Write<{ expectedVersion?: number }>): Promise<object> {
    const { name, level, input } = call;
    return this.write([setOrReset({ name, reset: true, expectedVersion: input.expectedVersion }, 0, level)], call);
  }

  applyChanges(call: Write<{ changes: SetOrReset[] }>): Promise<object> {
    return this.write(
      call.input.changes.map((change, index) => setOrReset(change, index, call.level)),
      call,
    );
  }

  async streamEvents({ request, reply, caller, level, input }: RestCall<{ names?: string[] }>): Promise<void> {
    const open = await this.subscriptions.admit(caller, {
      connection: rawOf(request).socket,
      level,
      names: input.names,
    });
    // Not awaited, as a host's interceptor may give each handler a time limit.
    void sendEvents(request, reply, open());
  }

  async getRevision({ caller, level }: RestCall): Promise<object> {
    return { revision: await this.effective.revision(caller, level) };
  }

  async getContext({ caller, request }: RestCall): Promise<object> {
    const context = {
      ...this.contexts.of(caller, request.params),
      translations: this.contexts.translationsOf(caller),
      stamp: await this.contexts.stampOf(caller),
    };
    const { domain, user, partner } = context;
    return { ...context, domain: domainJson(domain), user: userJson(user), partner: partner && domainJson(partner) };
  }

  async listPartners({ caller }: RestCall): Promise<object> {
    return (await this.lists.partners(caller)).map(domainJson);
  }

  async listLevels({ caller, input }: RestCall<{ kind: string; search?: string; limit?: number }>): Promise<object> {
    return (await this.lists.levels(caller, input.kind, input)).map(levelJson);
  }

  async listOverrides({ caller, input }: RestCall<{ name: string; after?: string; limit?: number }>): Promise<object> {
    const { items, next } = await this.lists.overrides(caller, input.name, input);
    return { items: items.map((item) => ({ ...item, level: levelJson(item.level) })), next };
  }

  listSuggestions({ caller, input }: RestCall<SuggestionRequest>): Promise<object> {
    return this.suggestions.find(caller, input);
  }

  async listHistory({ caller, level, input }: RestCall<HistoryRequest>): Promise<object> {
    const { items, next } = await this.history.page(caller, { ...input, level });
    return {
      items: items.map((entry) => ({ ...diffJson(entry), user: userJson(entry.user), at: entry.at.getTime() })),
      next,
    };
  }

  revert({
    caller,
    level,
    room,
    input: { toRevision, names, dryRun, comment },
  }: Write<RevertRequest>): Promise<object> {
    return this.history
      .revert({ toRevision, names, level, room }, this.registry, caller, { dryRun, comment })
      .then(resultJson);
  }

  async audit({ caller, level, room }: RestCall): Promise<object> {
    return new Pace().collect(await this.auditor.audit(caller, { level, room }), violationJson);
  }

  async exportFile({
    reply,
    caller,
    level,
    room,
    input: { format = 'CSV' },
  }: RestCall<{ format?: FileFormat }>): Promise<Streamed> {
    const file = await this.transfer.export(caller, format, level, room);
    reply
      .header('content-type', MEDIA_TYPE_OF[format] + (format === 'XLSX' ? '' : '; charset=utf-8'))
      .header('content-disposition', `attachment; filename="settings.${format.toLowerCase()}"`)
      .header('x-content-type-options', 'nosniff')
      .header('cache-control', 'no-store');
    return new Streamed(file);
  }

  importFile({ caller, level, room, input }: Write<{ fileName: string; contentBase64: string }>): Promise<object> {
    const { fileName, contentBase64, dryRun, comment } = input;
    return this.transfer
      .import(fileName, this.transfer.decode(contentBase64), this.registry, caller, {
        dryRun,
        comment,
        level,
        room,
      })
      .then(resultJson);
  }

  getDocument({ request }: { request: HttpRequest }): object {
    // From the address, as the host may have kept this path out of its global prefix.
    const base = request.url.replace(/\/openapi\.json\/?(\?.*)?$/i, '');
    const media = this.registry.definitions.anyMedia ? MEDIA_OPERATIONS : {};
    return openApiDocument([
      [base, OPERATIONS],
      [this.contexts.mediaPath(request.params), media],
    ]);
  }

  private async write(changes: Change[], { caller, input: { dryRun, comment } }: Write<object>): Promise<object> {
    return resultJson(
      await summaryOf(await this.writer.write({ changes, comment }, this.registry, caller, { dryRun })),
    );
  }
}
