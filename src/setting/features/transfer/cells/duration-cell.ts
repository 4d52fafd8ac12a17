import { formatDuration } from '../../../../rules/duration';
import { DAY_MS, type Reading, type SheetNumber } from './cell';

const CLOCK = /(\d+):(\d\d?)(?::(\d\d?))?/;

/** Reads a cell that is formatted as a time. It warns where what the cell shows could be taken for another duration. */
export function readDurationCell({ value, shown }: SheetNumber): Reading {
  const ms = Math.round(Math.abs(value) * DAY_MS);
  const text = formatDuration(ms);
  if (value < 0) return { text: `-${text}` };
  const [, first, second, third] = CLOCK.exec(shown) ?? [];
  if (first === undefined) return { text };

  // `count` is in seconds if the cell's last part is seconds, and in minutes if the cell shows hours and minutes.
  const count = [first, second, third ?? []].flat().reduce((sum, part) => sum * 60 + Number(part), 0);
  if (Math.abs(ms / 1000 - count) < 1) return { text };
  const inMinutes = third === undefined && Math.abs(ms / 60_000 - count) < 1;
  return {
    text,
    warning: inMinutes
      ? `${shown} was read as hours and minutes, which is ${text}. If you mean minutes and seconds, write ${formatDuration(count * 1000)}`
      : `Its cell shows ${shown} and holds ${text}, which was read. If you mean another duration, write it with its units`,
  };
}
