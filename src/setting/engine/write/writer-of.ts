import type { Caller } from '../../model/caller';
import { namedLevel } from '../../model/change-set';
import { GLOBAL } from '../../model/level';
import { badLevel } from '../../model/requested-level';
import type { Write } from './write';

/** The caller, at the global level if that is where the changes are. A write has one revision, so it cannot be there and in a domain. */
export function writerOf(changes: Write['changes'], caller: Caller): Caller {
  if (typeof changes === 'function') return caller;
  const isGlobal = (change: (typeof changes)[number]): boolean =>
    (namedLevel(change) ?? caller.target.level) === GLOBAL;
  if (caller.target.level === GLOBAL || changes.some(isGlobal)) {
    const writer = caller.at(GLOBAL);
    if (changes.every(isGlobal)) return writer;
    throw badLevel('One write changes the global level or a domain, not both. Send two.');
  }
  // Before anything is looked at, as a refusal could tell of it.
  if (caller.target.lacks)
    for (const level of changes.length > 0 ? changes.map(namedLevel) : [undefined]) caller.levelFor(level);
  return caller;
}
