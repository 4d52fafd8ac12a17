import type { Level } from '../../model/level';
import type { Room } from '../../support/claim';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { ROW_BYTES } from './totals';

const MOST_COUNTED_ROWS = 5000;

/**
 * Returns a state once the budget has room for an answer that is built from it. A slow client keeps that state in memory, however the domain changes.
 * The request lets go of the state while it waits for room, and asks for the state again afterwards.
 */
export async function stateWithRoom(
  load: () => Promise<DomainState>,
  bytesOf: (state: DomainState) => number,
  room: Room | undefined,
): Promise<DomainState> {
  let state: DomainState | undefined = await load();
  const waiting = room?.reserve(bytesOf(state), { streamed: true });
  if (!waiting) return state;
  state = undefined;
  await waiting;
  return load();
}

/** Estimates the memory of the rows at these levels. A level with many rows counts as the whole domain. */
export function bytesAt(state: DomainState, levels: readonly Level[]): number {
  const rows = levels.map((level) => state.rowsAt(level));
  if (rows.some(({ size }) => size > MOST_COUNTED_ROWS)) return state.totals.heapBytes;
  return bytesOfRows(rows.flatMap((ofLevel) => Array.from(ofLevel.entries(), ([, row]) => row)));
}

export function bytesOfRows(rows: readonly SettingRow[]): number {
  const textLength = ({ value, description }: SettingRow): number => (value?.length ?? 0) + (description?.length ?? 0);
  return rows.reduce((sum, row) => sum + ROW_BYTES + textLength(row), 0);
}
