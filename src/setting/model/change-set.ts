import type { Level } from './level';
import { type LevelInput, requestedLevel } from './requested-level';
import type { Finding, Message } from './violation';

/**
 * What one write asks for. A change set is plain data, and means the same after a trip through JSON, so it can be stored and saved later.
 * To keep it so, give a field that is `undefined` the same meaning as a field that is absent, and add nothing that JSON cannot hold.
 *
 * A change set does not say who writes or in which domain: the `Caller` does. It holds a secret's new value as plain text.
 */
export interface ChangeSet {
  changes: readonly Change[];
  /** Kept in the history. */
  comment?: string | null;
}

/** Where a change stands in its input, for the violations that it earns. */
interface Origin {
  index?: number;
  row?: number;
  /** Warnings from the route. */
  notes?: readonly Finding[];
}

/** `undefined` leaves a field as it is, and `null` clears it. */
export interface Fields {
  category?: string | null;
  description?: string | null;
  value?: string | null;
  /** Null leaves it as it is too. */
  locked?: boolean | null;
  expectedVersion?: number | null;
}

/** What a route asks for. Nothing in it is trusted yet, not even its types. */
export type Change = Origin &
  (
    | ({ kind: 'create'; name?: string | null } & Fields)
    /** Finds the row by `target`, else by `id`. A `name` renames it. */
    | ({ kind: 'update'; target?: string; id?: string | null; name?: string | null; cuFlag?: string } & Fields)
    | { kind: 'delete'; name: string }
    /** Creates or updates. */
    | ({ kind: 'set'; name: string; level?: Level } & Fields)
    | { kind: 'reset'; name: string; level?: Level; expectedVersion?: number | null }
    | ({ kind: 'create-override'; settingId?: string; level?: Level } & Fields)
    | ({
        kind: 'update-override';
        id?: string | null;
        settingId?: string;
        level?: Level;
        cuFlag?: string;
      } & Fields)
    | { kind: 'delete-override'; id: string }
    /** Makes the row with this id as it once was, whether or not it is there now. */
    | ({ kind: 'restore'; id: string; level: Level; name: string } & Fields)
    /** An entry that the route could not read. It is listed with the other bad rows. */
    | {
        kind: 'malformed';
        name?: string | null;
        level?: Level;
        problem: string | Message;
        code?: string;
        path?: string[];
      }
  );

/** In the place of a change, for an audit: a stored row, or the lack of one, which must pass as a create and as an update. */
export type Stored = Origin & { kind: 'stored' };

export type ChangeOf<Kind extends Change['kind']> = Extract<Change, { kind: Kind }>;

/** The level that a change names, if it does. */
export function levelOf(change: Change): Level | undefined {
  return 'level' in change ? change.level : undefined;
}

export interface SetOrReset extends Fields {
  name: string;
  partnerDomainId?: string | null;
  level?: LevelInput | null;
  reset?: boolean | null;
}

/** @param level - For a request that names none. */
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
