import { isMedia, referencesIn } from '../../rules/media';
import { fromText } from '../../rules/text';
import type { Caller } from '../core/caller';
import { DOMAIN, type Level } from '../core/level';
import type { Declared } from '../registry/declared';
import type { Upload } from '../store/media-rows';
import type { DomainState } from './domain-state';
import type { EffectiveValues } from './effective-values';

/** A caller may have a file that was uploaded within its reach, and one that is in a value which it may read. */
export function canReach(caller: Caller, upload: Upload, state: DomainState, values: EffectiveValues): boolean {
  const { definitions } = values;
  if (definitions.historyAccess.canRead(caller, upload.setting) && caller.reaches(upload.level)) return true;

  const levels: Level[] = caller.reaches(DOMAIN) ? [DOMAIN, ...state.overrideLevels()] : [];
  const holdsIt = ({ name, data }: Declared, level: Level): boolean => {
    const text = values.inheritance.rowInForce(state, level, name)?.value;
    // By the references' ids, and not by their text, where a file's name could hold any id.
    return referencesIn(text && fromText(data, text).value).some(({ id }) => id === upload.reference.id);
  };
  return definitions.all.some(
    (declared) =>
      isMedia(declared.data) &&
      definitions.access.canRead(caller, declared.name) &&
      [...levels, definitions.levels.resolve(caller.ownLevels, declared.name)].some((level) =>
        holdsIt(declared, level),
      ),
  );
}
