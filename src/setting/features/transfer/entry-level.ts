import type { DefinitionCatalog } from '../../engine/registry/definition-catalog';
import { GLOBAL, type Level, PARTNER } from '../../model/level';
import { requestedLevel } from '../../model/requested-level';
import { SettingError } from '../../model/setting-error';
import { type Cell, plainText } from './cells/cell';
import { readTruth } from './cells/truth-text';
import { badFile, type Entry, type ParsedFile } from './entry';
import { plain } from './read-table';

const ANSWERS = new Map([
  ...['yes', 'y', '1'].map((word) => [word, true] as const),
  ...['no', 'n', '0'].map((word) => [word, false] as const),
]);

function textIn(cell: Cell | undefined): string | undefined {
  const text = plainText(cell);
  return text?.trim() ? text : undefined;
}

/** What a row says of its level and its lock. An empty cell says nothing. With a `problem`, it still has the level if that can be read. */
export function placeOf(
  entry: Entry,
  kinds: ReadonlySet<string>,
): { level?: Level; locked?: boolean; problem?: string } {
  const place = levelIn(entry, kinds);
  const lock = textIn(entry.locked)?.trim().toLowerCase();
  if (lock === undefined) return place;
  const locked = readTruth(lock) ?? ANSWERS.get(lock);
  return locked === undefined
    ? { ...place, problem: '"locked" must be true or false, or empty.' }
    : { ...place, locked };
}

function levelIn(entry: Entry, kinds: ReadonlySet<string>): { level?: Level; problem?: string } {
  const [written, id] = [textIn(entry.levelKind)?.trim(), textIn(entry.levelId)];
  if (written === undefined && id !== undefined) return { problem: 'This row has a "levelId" and no "levelKind".' };
  const kind = written === undefined || kinds.has(written) ? written : written.toLowerCase();
  try {
    return { level: requestedLevel(textIn(entry.partnerDomainId), kind === undefined ? undefined : { kind, id }) };
  } catch (error) {
    if (error instanceof SettingError) return { problem: error.message };
    throw error;
  }
}

export function isGlobalFile({ entries }: ParsedFile): boolean {
  return entries.length > 0 && entries.every(({ levelKind }) => textIn(levelKind)?.trim().toLowerCase() === GLOBAL);
}

/** A column that is passed over must not be the one that was meant to give the rows their levels. */
export function refuseLevelColumns({ passedOver }: ParsedFile, { all }: DefinitionCatalog): void {
  const kinds = all.flatMap(({ overrideBy, definition }) => [overrideBy || [], definition.global ? GLOBAL : []].flat());
  const inUse = [...new Set(kinds)].filter((kind) => kind !== PARTNER).map(plain);
  const suspect = inUse.length > 0 ? ['level', 'kind', ...inUse.flatMap((kind) => [kind, `${kind}id`])] : [];
  const heading = passedOver.find((found) => suspect.includes(found));
  if (heading) throw badFile(`The column "${heading}" is not known. A level goes in "levelKind" and "levelId".`);
}
