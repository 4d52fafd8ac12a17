import { isMedia, referencesIn } from '../../../rules/media';
import { fromText } from '../../../rules/text';
import type { Caller } from '../../model/caller';
import { DOMAIN, type Level } from '../../model/level';
import type { Declared } from '../registry/declared';
import { savedOnlyInHidden, type Upload } from '../store/media-rows';
import type { Session } from '../store/session';
import type { DomainState } from './domain-state';
import type { EffectiveValues } from './effective-values';

/**
 * The ids of the uploads that the caller may have. The caller may have a file that is in a value which it may read. It may also have
 * a file that was uploaded within its reach, unless that file has been saved only in settings that are hidden from the caller.
 */
export async function reachableAmong(
  uploads: readonly Upload[],
  caller: Caller,
  state: DomainState,
  values: EffectiveValues,
  ask: <T>(query: (session: Session) => Promise<T>) => Promise<T>,
): Promise<Set<string>> {
  const { definitions } = values;
  const { historyAccess } = definitions;
  // A name with no definition here may be another build's media setting.
  const hidden = historyAccess.hiddenFrom(caller).filter((name) => {
    const declared = definitions.get(name);
    return !declared || isMedia(declared.data);
  });
  const reachable = new Set<string>();
  const doubtful: string[] = [];
  for (const { setting, level, reference } of uploads) {
    // A defined setting is judged by its present rules, even if it reuses a retired name. The query below withholds the retired setting's files.
    const rules = definitions.get(setting) ? definitions.access : historyAccess;
    const withinReach = rules.canRead(caller, setting) && caller.reaches(level);
    if ((withinReach && hidden.length === 0) || isInReadableValue(reference.id, caller, state, values)) {
      reachable.add(reference.id);
    } else if (withinReach) {
      doubtful.push(reference.id);
    }
  }
  if (doubtful.length === 0) return reachable;

  // Only media settings count, as anyone could write an id into free text.
  const open = definitions.all.filter(({ name, data }) => isMedia(data) && historyAccess.canRead(caller, name));
  const names = { hidden, open: open.map(({ name }) => name) };
  const withheld = await ask((session) => savedOnlyInHidden(session, caller.domainId, doubtful, names));
  return new Set([...reachable, ...doubtful.filter((id) => !withheld.includes(id))]);
}

function isInReadableValue(fileId: string, caller: Caller, state: DomainState, values: EffectiveValues): boolean {
  const { definitions } = values;
  const levelsToSearch = (name: string): Level[] => {
    const own = definitions.levels.resolve(caller.target.ownLevels, name);
    if (!caller.reaches(DOMAIN)) return [own];
    // An override whose text lacks the id need not be parsed.
    const overrides = state.overridesOf(new Set([name])).filter(({ value }) => value?.includes(fileId));
    return [DOMAIN, ...overrides.map(({ level }) => level), own];
  };
  const holdsIt = ({ name, data }: Declared, level: Level): boolean => {
    const text = values.inheritance.rowInForce(state, level, name)?.value;
    // This compares the references' ids and not their text, as a file's name could hold any id.
    return referencesIn(text && fromText(data, text).value).some(({ id }) => id === fileId);
  };
  return definitions.all.some(
    (declared) =>
      isMedia(declared.data) &&
      definitions.access.canRead(caller, declared.name) &&
      levelsToSearch(declared.name).some((level) => holdsIt(declared, level)),
  );
}
