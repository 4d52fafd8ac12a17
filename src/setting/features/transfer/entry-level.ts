import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import { GLOBAL, type Level, PARTNER } from '../../model/level';
import { requestedLevel } from '../../model/requested-level';
import { SettingError } from '../../model/setting-error';
import { type Cell, plainText } from './cells/cell';
import { readTruth } from './cells/truth-text';
import { badFile, type Entry, type ParsedFile } from './entry';
import { normalizeHeading } from './read-table';

const ANSWERS = new Map([
  ...['yes', 'y', '1'].map((word) => [word, true] as const),
  ...['no', 'n', '0'].map((word) => [word, false] as const),
]);

function nonBlankText(cell: Cell | undefined): string | undefined {
  const text = plainText(cell);
  return text?.trim() ? text : undefined;
}

/** Reads a row's level and lock, and takes an empty cell for none. A `problem` with the lock still leaves the level in the result. */
export function readLevelAndLock(
  entry: Entry,
  kinds: ReadonlySet<string>,
): { level?: Level; locked?: boolean; problem?: string } {
  const place = readLevel(entry, kinds);
  const lock = nonBlankText(entry.locked)?.trim().toLowerCase();
  if (lock === undefined) return place;
  const locked = readTruth(lock) ?? ANSWERS.get(lock);
  return locked === undefined
    ? { ...place, problem: '"locked" must be true or false, or empty.' }
    : { ...place, locked };
}

function readLevel(entry: Entry, kinds: ReadonlySet<string>): { level?: Level; problem?: string } {
  const [written, id] = [nonBlankText(entry.levelKind)?.trim(), nonBlankText(entry.levelId)];
  if (written === undefined && id !== undefined) return { problem: 'This row has a "levelId" and no "levelKind".' };
  const kind = written === undefined || kinds.has(written) ? written : written.toLowerCase();
  try {
    return {
      level: requestedLevel(nonBlankText(entry.partnerDomainId), kind === undefined ? undefined : { kind, id }),
    };
  } catch (error) {
    if (error instanceof SettingError) return { problem: error.message };
    throw error;
  }
}

export function isGlobalFile({ entries }: ParsedFile): boolean {
  return (
    entries.length > 0 && entries.every(({ levelKind }) => nonBlankText(levelKind)?.trim().toLowerCase() === GLOBAL)
  );
}

/** Throws if an unknown column seems meant to give the rows their levels. Passing it over would save them at the wrong level. */
export function refuseLevelColumns({ passedOver }: ParsedFile, { all }: DefinitionCatalog): void {
  const kinds = all.flatMap(({ overrideBy, definition }) => [overrideBy || [], definition.global ? GLOBAL : []].flat());
  const inUse = [...new Set(kinds)].filter((kind) => kind !== PARTNER).map(normalizeHeading);
  const suspect = inUse.length > 0 ? ['level', 'kind', ...inUse.flatMap((kind) => [kind, `${kind}id`])] : [];
  const heading = passedOver.find((found) => suspect.includes(found));
  if (heading) throw badFile(`The column "${heading}" is not known. A level goes in "levelKind" and "levelId".`);
}
