// Days and moments as people write them.
import { toInstant, isDay } from '../../../../rules/dates';
import { offsetsAt } from '../../../../rules/local-time';
import { ambiguous, type Reading, twoMeanings, unreadable } from './cell';
import { readClock } from './time-text';

const DATE = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?(?:(?:T|,? +)(\S.{0,40}))?$/;

/** Returns undefined if the text is not a date. */
export function readDate(text: string, type: 'date' | 'datetime', timezone = 'UTC'): Reading | undefined {
  const [, a = '', separator, b = '', c = '', rest = '00:00'] = DATE.exec(text) ?? [];
  if (!separator) return undefined;
  if (a.length < 4 && c.length < 4)
    return ambiguous(`${text} does not say which part is the year. Write it as 2026-03-01`);
  // With points, the day always comes first.
  const orders =
    a.length === 4 ? [`${a} ${b} ${c}`] : [`${c} ${b} ${a}`, ...(separator === '.' ? [] : [`${c} ${a} ${b}`])];
  const [day, other] = new Set(
    orders.map((order) => order.replaceAll(/ (\d\d?)/g, (_, n: string) => `-${n.padStart(2, '0')}`)).filter(isDay),
  );
  if (other) return twoMeanings({ text, first: day as string, second: other });

  const [, written = '', offset = ''] = /^(.*?) ?(Z|[+-]\d\d(?::?\d\d)?)?$/.exec(rest) ?? [];
  const clock = readClock(written);
  if (!day || !clock) return undefined;
  if (type === 'date') return /^00:00(:00(\.0+)?)?Z?$/.test(clock + offset) ? { text: day } : undefined;
  if (offset) return { text: `${day}T${clock}${offset}` };
  const wall = toInstant(`${day}T${clock}Z`);
  return wall && inZone(text, wall.getTime(), timezone);
}

/** Finds the moment at which the zone's clocks show the time that `wall` has in UTC. */
function inZone(text: string, wall: number, zone: string): Reading {
  const [offset, second] = offsetsAt(wall, zone);
  if (!offset)
    return unreadable(`${text} does not exist in ${zone}, as the clocks go forward then. Write another time`);
  if (second) {
    const local = new Date(wall).toISOString().replace(/(:00)?\.000Z$|Z$/, '');
    return ambiguous(
      `${text} comes twice in ${zone}, as the clocks go back then. Write ${local}${offset.text} or ${local}${second.text}`,
    );
  }
  return {
    text: new Date(wall - offset.ms).toISOString(),
    warning: `${text} has no offset, and was read as a time in ${zone}`,
  };
}
