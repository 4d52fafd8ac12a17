import { UNIT_MS } from './duration';

export interface Offset {
  ms: number;
  /** Such as `+01:00`. */
  text: string;
}

/** Formats are cached, because making one takes far longer than using it. There are only a few hundred zones. */
const formats = new Map<string, Intl.DateTimeFormat>();

/** The zone's offsets at a local time, which `wall` gives as if it were UTC. When the clocks change, a time may have none or two. */
export function offsetsAt(wall: number, zone: string): Offset[] {
  const [before, after] = [offsetAt(wall - UNIT_MS.d, zone), offsetAt(wall + UNIT_MS.d, zone)];
  return before.ms === after.ms ? [before] : [before, after].filter(({ ms }) => offsetAt(wall - ms, zone).ms === ms);
}

function offsetAt(ms: number, timeZone: string): Offset {
  const key = timeZone.toLowerCase();
  const format = formats.get(key) ?? new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  formats.set(key, format);
  const [, text = '+00:00', hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-](\d+):(\d+))(?::(\d+))?/.exec(format.format(ms)) ?? [];
  return {
    text,
    ms: (text.startsWith('-') ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)),
  };
}
