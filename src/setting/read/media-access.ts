import { isMedia } from '../../rules/media';
import type { Caller } from '../core/caller';
import type { Upload } from '../store/media-rows';
import { OWN } from '../store/setting-row';
import type { DomainState } from './domain-state';
import type { EffectiveValues } from './effective-values';

/** A caller may have a file that was uploaded within its reach, and one that is in a value which it may read. */
export function canReach(caller: Caller, upload: Upload, state: DomainState, values: EffectiveValues): boolean {
  const { definitions } = values;
  const { partnerId } = caller;
  if (definitions.canRead(caller, upload.setting) && upload.partnerId === (partnerId ?? upload.partnerId)) return true;

  const levels = partnerId === undefined ? [OWN, ...state.partnerIds()] : [partnerId];
  return definitions.all.some(
    ({ name, data }) =>
      isMedia(data) &&
      definitions.canRead(caller, name) &&
      levels.some((level) => values.rowInForce(state, level, name)?.value?.includes(upload.reference.id)),
  );
}
