// Times of day and durations as people write them.
import { formatDuration, parseDuration } from '../../../../rules/duration';
import { type Reading, twoMeanings } from './cell';

const CLOCK = /^(오전|오후)? ?(\d\d?)(?::(\d\d)(:\d\d(?:\.\d+)?)?)? ?(?:([ap])\.? ?m\.?)?$/i;

/** Turns `9:30` or `5:30 PM` into `09:30` or `17:30`. Returns undefined if the text is not a time. */
export function readClock(text: string): string | undefined {
  const [, korean, hour, minutes, seconds = '', english] = CLOCK.exec(text) ?? [];
  const half = korean ?? english?.toLowerCase();
  if (hour === undefined || (half ? Number(hour) > 12 || (Number(hour) === 0 && half === 'p') : !minutes))
    return undefined;
  const hours = half ? (Number(hour) % 12) + (half === 'p' || half === '오후' ? 12 : 0) : Number(hour);
  return `${String(hours).padStart(2, '0')}:${minutes ?? '00'}${seconds}`;
}

const UNIT_WORDS: readonly [RegExp, string][] = [
  [/(?<=\d) ?(milliseconds?|msecs?)(?![a-z])/g, 'ms'],
  [/(?<=\d) ?(seconds?|secs?)(?![a-z])/g, 's'],
  [/(?<=\d) ?(minutes?|mins?)(?![a-z])/g, 'm'],
  [/(?<=\d) ?(hours?|hrs?)(?![a-z])/g, 'h'],
  [/(?<=\d) ?days?(?![a-z])/g, 'd'],
  [/(?<=\d) ?weeks?(?![a-z])/g, 'w'],
];

/** Reads durations such as `90 minutes`, which is how the page shows them, `1,5h` and `1:30:00`. */
export function readDuration(text: string): Reading | undefined {
  const [, first, second, third] = /^(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?$/.exec(text) ?? [];
  if (first !== undefined) {
    const [a, b] = [Number(first), Number(second)];
    if (third === undefined) return twoMeanings({ text, first: `${a}h${b}m`, second: `${a}m${b}s` });
    return { text: formatDuration(Math.round((a * 3600 + b * 60 + Number(third)) * 1000)) };
  }
  // A capital M may mean months, so it stays unreadable unless hours come with it.
  const lowered = /\d ?M$/.test(text) && !/\d ?H/.test(text) ? text : text.toLowerCase();
  const short = UNIT_WORDS.reduce((rest, [words, unit]) => rest.replaceAll(words, unit), lowered).replaceAll(' ', '');
  const pointed = /[1-9]\d*,\d{3}\D/.test(short) || /\d \d/.test(text) ? undefined : short.replace(',', '.');
  return pointed !== undefined && typeof parseDuration(pointed) === 'number' ? { text: pointed } : undefined;
}
