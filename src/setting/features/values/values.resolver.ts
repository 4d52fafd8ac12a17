import { Inject, Injectable } from '@nestjs/common';
import type { VALUE_OPERATIONS } from '../../../contract/features/values';
import { stateWithRoom } from '../../engine/read/state-with-room';
import { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { SettingWriter } from '../../engine/write/setting-writer';
import { toChangeResult } from '../../engine/write/write-result';
import { setOrReset } from '../../model/change-set';
import { requestedLevel } from '../../model/requested-level';
import { heapBytesOf } from '../../support/heap';
import { Pace } from '../../support/pace';
import type { Answer, Call, GraphqlAnswer, GraphqlCall } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { type DefinitionAnswer, definitionAnswers } from './definition-answers';
import { type CallerView, EffectiveSettings } from './effective-settings';

/** The memory of one setting in a list, without its texts. */
const MODEL_BYTES = 400;
const LONG_VALUE = 1000;

@Injectable()
export class ValuesResolver implements ResolverFor<typeof VALUE_OPERATIONS> {
  /** There are two sets of definitions: for callers who read only their own settings, and for all others. */
  private readonly definitions = new Map<boolean, Map<string, DefinitionAnswer>>();

  constructor(
    @Inject(EffectiveSettings) private readonly effective: EffectiveSettings,
    @Inject(SettingWriter) private readonly writer: SettingWriter,
    @Inject(SettingValidatorRegistry) private readonly registry: SettingValidatorRegistry,
  ) {}

  async listValues(call: GraphqlCall<'listValues'>): Promise<GraphqlAnswer<'listValues'>> {
    const level = requestedLevel(call.input.partnerDomainId || undefined, call.input.level);
    return this.list(call, this.effective.viewFor(call.caller, level));
  }

  async listMyValues(call: GraphqlCall<'listMyValues'>): Promise<GraphqlAnswer<'listMyValues'>> {
    return this.list(call, this.effective.viewFor(call.caller, 'mine'));
  }

  getRevision({ caller, level }: Call<'getRevision'>): Promise<number> {
    return this.effective.revision(caller, level);
  }

  async applyChanges({ caller, input }: GraphqlCall<'applyChanges'>): Promise<Answer<'applyChanges'>> {
    const { dryRun, comment } = input;
    const changes = input.changes.map((change, index) => setOrReset(change, index));
    return toChangeResult(await this.writer.write({ changes, comment }, this.registry, caller, { dryRun }));
  }

  private async list(call: GraphqlCall<'listMyValues'>, view: CallerView): Promise<GraphqlAnswer<'listValues'>> {
    const { effective } = this;
    const { room, input } = call;
    const { readsOwnOnly } = view.caller;
    const definitions =
      this.definitions.get(readsOwnOnly) ?? definitionAnswers(this.registry.definitions, readsOwnOnly);
    this.definitions.set(readsOwnOnly, definitions);
    const selected = call.selectedFields();
    const request = { withTypedValues: selected.has('typedValue'), withOverrideCounts: selected.has('overrideCount') };
    const state = await stateWithRoom(
      () => effective.loadState(view.caller, input.minRevision),
      (known) => effective.estimateBytes(view, known, input.names),
      room,
    );
    const names = await effective.names(view, state, input.names);
    const items: GraphqlAnswer<'listValues'> = [];
    const pace = new Pace();
    await room.reserve(names.length * MODEL_BYTES);
    for (const name of names) {
      const setting = effective.setting(view, state, name, request);
      const typedValue = JSON.stringify(setting.typedValue);
      items.push({ ...setting, typedValue, definition: definitions.get(name) });
      // A long value is parsed again for the answer, and all of the parsed values are in memory together.
      if (typedValue.length > LONG_VALUE) await room.reserve(typedValue.length + heapBytesOf(setting.typedValue));
      const pause = pace.giveWay();
      if (pause) await pause;
    }
    return items;
  }
}
