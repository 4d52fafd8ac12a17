import type { LEVEL_INPUT } from '../../contract/common';
import type { ObjectWith } from '../../contract/shape';
import { isRecord } from '../../rules/objects';
import { DOMAIN, GLOBAL, isKind, type Level, overrideLevel, PARTNER, partnerLevel } from './level';
import { SettingError } from './setting-error';
import { idProblem, isId } from './text';

/** A level as a request names it. Nothing in it is trusted yet. */
export type LevelInput = ObjectWith<typeof LEVEL_INPUT, 'json'>;

/**
 * The level that a request names by a `partnerDomainId` or a `level`, if it names one. This does not check that the host has that kind.
 * @throws SettingError if the input cannot be a level
 */
export function requestedLevel(partnerId: string | null | undefined, given?: LevelInput | null): Level | undefined {
  const level = given === null || given === undefined ? undefined : levelFrom(given);
  if (partnerId === null || partnerId === undefined) return level;
  if (!isId(partnerId)) throw badLevel(idProblem(PARTNER));
  if (level && level !== partnerLevel(partnerId)) throw badLevel('Name a level or a partner, not both.');
  return partnerLevel(partnerId);
}

function levelFrom(given: LevelInput): Level {
  if (!isRecord(given) || !isKind(given.kind)) {
    throw badLevel('A level needs a kind, as in { kind: "global" } or { kind: "user", id: "ada" }.');
  }
  const { kind } = given;
  // A host whose keys are serial numbers may hand them over as they are.
  const id = Number.isSafeInteger(given.id) ? String(given.id) : (given.id ?? undefined);
  if (kind === GLOBAL || kind === DOMAIN) {
    if (id === undefined) return kind;
    throw badLevel(`The ${kind} level takes no id.`);
  }
  if (id === undefined)
    throw badLevel(`A level of the kind "${kind}" needs an id. Only "global" and "domain" have none.`);
  if (!isId(id)) throw badLevel(idProblem(kind));
  return overrideLevel(kind, id);
}

export function badLevel(message: string): SettingError {
  return new SettingError('BAD_USER_INPUT', message);
}
