import { Inject, Injectable } from '@nestjs/common';
import type { VALUE_OPERATIONS } from '../../../contract/features/values';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { SettingWriter } from '../../engine/write/setting-writer';
import { toChangeResult } from '../../engine/write/write-result';
import { type Change, setOrReset } from '../../model/change-set';
import type { Answer, Call, OwnAnswer, RestCall } from '../../transport/call';
import type { RestHandlersFor } from '../../transport/feature';
import { EffectiveSettings } from './effective-settings';
import { valueChange } from './value-change';
import { ValueReads } from './value-reads';

type WriteId = 'setValue' | 'resetValue' | 'applyChanges';

@Injectable()
export class ValuesRestHandlers implements RestHandlersFor<typeof VALUE_OPERATIONS> {
  constructor(
    @Inject(ValueReads) private readonly reads: ValueReads,
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  listValues(call: RestCall<'listValues'>): Promise<OwnAnswer> {
    return this.reads.all(call, call.level);
  }

  listMyValues(call: RestCall<'listMyValues'>): Promise<OwnAnswer> {
    return this.reads.all(call, 'mine');
  }

  getValue(call: RestCall<'getValue'>): Promise<OwnAnswer> {
    return this.reads.one(call);
  }

  async getRevision({ caller, level }: Call<'getRevision'>): Promise<Answer<'getRevision'>> {
    return { revision: await this.effective.revision(caller, level) };
  }

  setValue(call: RestCall<'setValue'>): Promise<Answer<WriteId>> {
    return this.write([valueChange(call, this.registry.definitions)], call);
  }

  resetValue(call: Call<'resetValue'>): Promise<Answer<WriteId>> {
    const { name, expectedVersion } = call.input;
    return this.write([setOrReset({ name, reset: true, expectedVersion }, 0, call.level)], call);
  }

  applyChanges(call: Call<'applyChanges'>): Promise<Answer<WriteId>> {
    const changes = call.input.changes.map((change, index) => setOrReset(change, index, call.level));
    return this.write(changes, call);
  }

  private async write(changes: Change[], { caller, input }: Call<WriteId>): Promise<Answer<WriteId>> {
    const { dryRun, comment } = input;
    return toChangeResult(await this.writer.write({ changes, comment }, this.registry, caller, { dryRun }));
  }
}
