const INSTANT =
  /^(\d{4}-\d\d-\d\d)T((?:[01]\d|2[0-3]):[0-5]\d)(?::([0-5]\d)(?:\.(\d{1,9}))?)?(?:Z|([+-](?:[01]\d|2[0-3]))(?::?([0-5]\d))?)$/;

/** Whether the text is a day that exists, written as 2026-03-01. */
export function isDay(text: unknown): text is string {
  return (
    typeof text === 'string' && /^\d{4}-\d\d-\d\d$/.test(text) && new Date(text).toJSON()?.startsWith(text) === true
  );
}

/** Whether the text is a time of day, written as 17:30 or 17:30:15. */
export function isTime(text: unknown): text is string {
  return typeof text === 'string' && /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d)?$/.test(text);
}

export function secondsOfDay(time: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = time.split(':').map(Number);
  return hours * 3600 + minutes * 60 + seconds;
}

/** Reads a Date or ISO 8601 text. Text needs an offset, because its moment would otherwise depend on the reader's time zone. */
export function toInstant(input: unknown): Date | undefined {
  const instant = input instanceof Date ? new Date(input) : typeof input === 'string' ? parseInstant(input) : undefined;
  const year = instant?.getUTCFullYear() ?? NaN;
  return year >= 0 && year <= 9999 ? instant : undefined;
}

function parseInstant(text: string): Date | undefined {
  const [, day, clock, seconds = '00', fraction = '', hours = '+00', minutes = '00'] = INSTANT.exec(text) ?? [];
  return isDay(day)
    ? new Date(`${day}T${clock}:${seconds}.${fraction.padEnd(3, '0').slice(0, 3)}${hours}:${minutes}`)
    : undefined;
}

export function dayInZone(instant: Date, timeZone = 'UTC'): string {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, year: 'numeric', month: '2-digit', day: '2-digit' });
  const parts = format.formatToParts(instant);
  const part = (type: string): string => parts.find((candidate) => candidate.type === type)?.value ?? '';
  return `${part('year').padStart(4, '0')}-${part('month')}-${part('day')}`;
}

/** Two moments compare exactly. A moment and a day compare by the moment's day in the zone. */
export function compareDates(a: string | Date, b: string | Date, timeZone: string | undefined): number {
  if (a instanceof Date && b instanceof Date) return a.getTime() - b.getTime();
  const toDay = (date: string | Date): string => (date instanceof Date ? dayInZone(date, timeZone) : date);
  const [first, second] = [toDay(a), toDay(b)];
  return first < second ? -1 : first > second ? 1 : 0;
}

/** The IANA zones whose names have three letters. JavaScript engines accept others too, and read `BST` as Dhaka and `AST` as Anchorage. */
const SHORT_ZONES = /^(CET|EET|EST|GMT|HST|MET|MST|PRC|ROC|ROK|UCT|UTC|WET)$/i;

/** Zones that some engines accept and IANA does not list: an offset such as +09:00, and names that IANA has dropped. */
const NOT_IANA = /^([^a-z]|SystemV\/|US\/Pacific-New$|Canada\/East-Saskatchewan$)/i;

export function isTimeZone(zone: unknown): boolean {
  if (typeof zone !== 'string' || NOT_IANA.test(zone) || (zone.length === 3 && !SHORT_ZONES.test(zone))) return false;
  try {
    return Boolean(new Intl.DateTimeFormat('en', { timeZone: zone }));
  } catch {
    return false;
  }
}
