// A stamp is the random id of a revision. Two of its digits are not random: they say in which tables of values the domain has rows
// at that revision. So during a restore, a domain's head shows that its values are still missing, whichever other tables are back.
//
// Such a stamp is a UUID of version 8, and the digit after the version has one bit for each `RowStore`. Earlier releases made stamps
// of version 4, which say nothing, and take any UUID for a stamp. So the storage format is the same.
import { randomUUID } from 'node:crypto';

const VERSION_AT = 14;
const VERSION = '8';

/** An SQL expression for a new stamp that claims no rows. */
export const STAMP_WITHOUT_ROWS = `overlay(gen_random_uuid()::text PLACING '${VERSION}0' FROM ${VERSION_AT + 1})::uuid`;

/** In the same digit, this bit says that the rows were changed at this revision in a way that history does not tell of. */
const REWRITTEN = 4;

/** Makes a stamp. `hasRows` says for each store, in the order of `rowStores`, whether the domain has rows there. */
export function newStamp(hasRows: readonly boolean[], rewritten = false): string {
  const bits = hasRows.reduce((sum, has, store) => sum + (has ? 2 ** store : 0), rewritten ? REWRITTEN : 0);
  const random = randomUUID();
  return random.slice(0, VERSION_AT) + VERSION + String(bits) + random.slice(VERSION_AT + 2);
}

/** Whether the domain has rows in that store. Undefined if the stamp is an earlier release's. */
export function stampHasRows(stamp: string, store: number): boolean | undefined {
  if (stamp[VERSION_AT] !== VERSION) return undefined;
  return (Number.parseInt(stamp.charAt(VERSION_AT + 1), 16) & (2 ** store)) !== 0;
}

/** An SQL expression for the two digits of a stamp that are not random. */
export function stampKind(column: string): string {
  return `substr(${column}::text, ${VERSION_AT + 1}, 2)`;
}

/** An SQL condition that holds for a stamp which was made with `rewritten`. */
export function isRewritten(column: string): string {
  return `${stampKind(column)} ~ '${VERSION}[${REWRITTEN}-7]'`;
}
