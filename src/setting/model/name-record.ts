/**
 * What can govern a name, weakest first. A build may write a name only if its own governor for the name is at least as strong as the recorded one.
 *
 * A `successor` is a definition that has the name in its `from`. It only lends the name its privileges and its secrecy, and stops no write: the
 * earlier build may have had the name as free text.
 */
const GOVERNORS = ['successor', 'cross validator', 'validator', 'definition'] as const;

export type Governor = (typeof GOVERNORS)[number];

/** What the database knows of a name that some build has governed. */
export interface NameRecord {
  name: string;
  /** Null once the name is retired. The privileges and the secrecy then apply to its history alone. */
  governedBy: Governor | null;
  read: string | null;
  write: string | null;
  secret: boolean;
}

/** A rename that some build has declared with `from`. */
export interface RecordedRename {
  name: string;
  oldName: string;
  /** The rename is known to have no `convert`, so a text means the same under both names. */
  verbatim: boolean;
}

/** The record of a retired name that another setting has taken since. It still protects the name's history. */
export interface ReplacedRecord extends NameRecord {
  retiredAt: number;
  /** The names that the retired setting had been renamed to. Its values belong to them alone. */
  heirs: readonly string[];
  /** The names that the retired setting had been renamed from. They stay protected by this record and by the records of its `heirs`. */
  earlierNames: readonly string[];
}

/** The renames and retirements of all builds. They are kept after the definitions have dropped their `from`, and the carry-over's records are gone. */
export interface Lineage {
  readonly renames: readonly RecordedRename[];
  /** When each name was last retired, by the database's clock. A name stays here if a build governs it again. */
  readonly retiredAt: ReadonlyMap<string, number>;
  readonly replaced: readonly ReplacedRecord[];
}

/** All records, as they were at one version. Each change to the records raises the version. */
export interface NameRecords extends Lineage {
  readonly version: number;
  readonly byName: ReadonlyMap<string, NameRecord>;
}

export const NO_RECORDS: NameRecords = {
  version: 0,
  byName: new Map(),
  renames: [],
  retiredAt: new Map(),
  replaced: [],
};

/** Merges lists of renames so that each pair of names stands once. If a pair is in several lists, the last list decides. */
export function mergeRenames(...lists: (readonly RecordedRename[])[]): RecordedRename[] {
  return [...new Map(lists.flat().map((rename) => [`${rename.oldName}\0${rename.name}`, rename])).values()];
}

/** Whether the record of a retired name hides its history from someone to whom the new record would show it. */
export function losesProtection(retired: NameRecord, next: NameRecord): boolean {
  return (retired.secret && !next.secret) || (retired.read ?? next.read) !== next.read;
}

export function isWeaker(a: Governor | null | undefined, b: Governor | null | undefined): boolean {
  return GOVERNORS.indexOf(a as Governor) < GOVERNORS.indexOf(b as Governor);
}
