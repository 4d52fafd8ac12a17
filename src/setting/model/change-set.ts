import type { Level } from './level';
import { type LevelInput, requestedLevel } from './requested-level';
import type { Finding, Message } from './violation';

/**
 * What one write asks for. A change set is plain data, and means the same after a trip through JSON, so it can be stored and saved later.
 * To keep it so, let a field that is `undefined` mean the same as an absent field, and add nothing that JSON cannot hold.
 *
 * Validate a change set before you store it, as JSON turns a wrong value such as `NaN` into a valid one. A secret in it is plain text.
 * It does not say who writes, or in which domain: the `Caller` does, and a change that names no level is for the caller's level.
 */
export interface ChangeSet {
  changes: readonly Change[];
  /** Kept in the history. */
  comment?: string | null;
}

/** Where a change stands in its input. Its violations point there. */
interface Origin {
  index?: number;
  row?: number;
  /** Warnings that the route has for this change. */
  notes?: readonly Finding[];
}

/** An absent or `undefined` field stays as it is, and `null` clears it. */
export interface Fields {
  category?: string | null;
  description?: string | null;
  value?: string | null;
  /** Here `null` leaves the lock as it is. */
  locked?: boolean | null;
  expectedVersion?: number | null;
}

/** These changes say what a row is to be, whether or not the row exists. A new route should need no other kind of change. */
type ValueChange =
  | ({ kind: 'set'; name: string; level?: Level } & Fields)
  | { kind: 'reset'; name: string; level?: Level; expectedVersion?: number | null }
  /** Gives the row with this id the name and the fields that it once had, and creates the row again if it is gone. A revert uses this. */
  | ({ kind: 'restore'; id: string; level: Level; name: string } & Fields);

/**
 * These changes edit a domain's own rows and its partners' overrides as records, which can be found by id and renamed. A create is refused if its
 * row exists, and an update if its row does not. Only the state under the lock tells that, so a route cannot turn them into `set` or `reset`.
 */
type RecordChange =
  | ({ kind: 'create'; name?: string | null } & Fields)
  /** Finds the row by `currentName`, else by `id`. A `name` renames it. */
  | ({ kind: 'update'; currentName?: string; name?: string | null } & Update)
  | { kind: 'delete'; name: string }
  | ({ kind: 'create-override'; settingId?: string; level?: Level } & Fields)
  | ({ kind: 'update-override'; settingId?: string; level?: Level } & Update)
  | { kind: 'delete-override'; id: string };

interface Update extends Fields {
  id?: string | null;
  /** The route's own fields for the patch that validators see. The engine only passes them on. */
  patchFields?: Readonly<Record<string, string>>;
}

/** An entry that the route could not read. The write's refusal lists it with the other bad rows. */
type Malformed = { kind: 'malformed'; name?: string | null; level?: Level; problem: string | Message };

/** What a route asks for one row. Nothing in it is trusted yet, not even its types. */
export type Change = Origin & (ValueChange | RecordChange | (Malformed & Partial<Pick<Finding, 'code' | 'path'>>));

/** Takes the place of a change in an audit. The stored row, or the lack of a row, must pass as a create and as an update. */
export type Stored = Origin & { kind: 'stored' };

export type ChangeOf<Kind extends Change['kind']> = Extract<Change, { kind: Kind }>;

export function namedLevel(change: Change): Level | undefined {
  return 'level' in change ? change.level : undefined;
}

export interface SetOrReset extends Fields {
  name: string;
  partnerDomainId?: string | null;
  level?: LevelInput | null;
  reset?: boolean | null;
}

/** @param level - Used if the request names no level. */
export function setOrReset(request: SetOrReset, index: number, level?: Level): Change {
  const { name, value, description, expectedVersion, reset } = request;
  const category = request.category ?? undefined;
  const locked = request.locked ?? undefined;
  const common = {
    index,
    name,
    level: requestedLevel(request.partnerDomainId, request.level) ?? level,
    expectedVersion,
  };
  const malformed = (problem: string): Change => ({ kind: 'malformed', index, name, level: common.level, problem });
  if (reset) {
    const more = (value ?? description ?? category) !== undefined || locked === true;
    return more ? malformed('A reset removes the row, so it takes no other field.') : { kind: 'reset', ...common };
  }
  if (value === undefined && description === undefined && category === undefined && locked === undefined) {
    return malformed('A change needs a value, a category, a description, locked or reset.');
  }
  return { kind: 'set', ...common, value, category, description, locked };
}
