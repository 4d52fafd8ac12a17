import type { Writer } from '../../model/identity';
import type { Level } from '../../model/level';
import type { SettingAction } from '../../model/results';

export interface RowKey {
  readonly level: Level;
  readonly name: string;
}

/** A row of `ValueEntity` as it is held in memory. Times are in milliseconds since the epoch. */
export interface SettingRow extends RowKey {
  readonly id: string;
  readonly category: string | null;
  readonly description: string | null;
  readonly value: string | null;
  /** A secret's ciphertext, in the place of its value. */
  readonly sealed: string | null;
  /** A locked row's value is in force at every level below it. */
  readonly locked: boolean;
  readonly version: number;
  readonly createdAt: number;
  readonly updatedAt: number;
  readonly creator: Writer | null;
  readonly updater: Writer | null;
}

/** Where a domain's history stands. */
export interface Head {
  readonly revision: number;
  readonly stamp: string | null;
}

/** A create has no `before`, and a delete no `after`. */
export interface RowChange {
  readonly before?: SettingRow;
  readonly after?: SettingRow;
}

/** The row as it is after the change, or as it last was. */
export function affectedRow(change: RowChange): SettingRow {
  return (change.after ?? change.before) as SettingRow;
}

/** True for an edit of the category, the description or the lock alone. */
export function keepsValue({ before, after }: RowChange): boolean {
  return (
    after !== undefined && before?.name === after.name && before.value === after.value && before.sealed === after.sealed
  );
}

/** Whether the change locks the row or unlocks it. Undefined if it does neither. */
export function lockChangeOf({ before, after }: RowChange): boolean | undefined {
  const locked = after?.locked ?? false;
  return locked === (before?.locked ?? false) ? undefined : locked;
}

export function actionOf({ before, after }: RowChange): SettingAction {
  return before ? (after ? 'UPDATE' : 'DELETE') : 'CREATE';
}

/** Joins the level and the name with NUL, which a name cannot hold. */
export function rowKeyText({ level, name }: RowKey): string {
  return `${level}\0${name}`;
}
