import type { SchemaData } from '../../rules';
import { instantOf, isDay } from '../../rules/dates';
import { fromText, toText } from '../../rules/text';
import type { Cell } from './entry';

export type Reading = { text: string | null; warning?: string } | { ambiguity: string };

export interface Locale {
  decimalComma?: boolean;
  timezone?: string;
}

const ONE_GROUP = /^-?[1-9]\d{0,2}[.,]\d{3}$/;

/** A cell as it is, with no type in mind. A spreadsheet's date has no zone. */
export function plainText(cell: Cell): string | null {
  if (!(cell instanceof Date)) return cell === null ? null : String(cell);
  const iso = new Date(Math.round(cell.getTime() / 1000) * 1000).toJSON() as string | null;
  return iso?.replace(/(T00:00:00)?\.000Z$/, '') ?? 'not a date';
}

/** Reads a cell as people and spreadsheets write this type. What it cannot read stays as it is, for the rules to refuse. */
export function typedText(cell: Cell, schema: SchemaData, locale: Locale): Reading {
  const text = plainText(cell);
  const { type } = schema;
  if (text === null || type === 'text') return { text };
  if (typeof cell === 'number') return { text: type === 'number' ? toText(schema, cell) : text };
  const trimmed = text.normalize('NFKC').trim();
  const doubtful = locale.decimalComma && type === 'number' && ONE_GROUP.test(trimmed);
  if (!doubtful && !fromText(schema, text).failure) return { text };
  if (trimmed === '') return { text: text && null };

  if (type === 'boolean') return { text: /^(true|false)$/i.test(trimmed) ? trimmed.toLowerCase() : text };
  if (type === 'integer' || type === 'number') return readNumber(trimmed, type) ?? { text };
  if (type === 'date' || type === 'datetime') return readDate(trimmed, type, locale.timezone) ?? { text };
  const options = schema.options?.filter(({ value }) => value.toLowerCase() === trimmed.toLowerCase()) ?? [];
  return { text: options.length === 1 ? (options[0]?.value ?? text) : text };
}

function readNumber(given: string, type: string): Reading | undefined {
  const text = given.replace(/^\u2212/, '-').replace(/^\+/, '');
  if (ONE_GROUP.test(text)) {
    return {
      ambiguity: `${text} could mean ${text.replace(/[.,]/, '')} or ${Number(text.replace(',', '.'))}. Write it so that it cannot mean both`,
    };
  }
  const [, whole, group, point, fraction] =
    /^(-?\d+|-?[1-9]\d{0,2}([ .,'’])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?$/.exec(text) ?? [];
  if (whole === undefined || (group && group === point)) return undefined;
  const digits = group ? whole.replaceAll(group, '') : whole;
  return {
    text: fraction === undefined || (type === 'integer' && Number(fraction) === 0) ? digits : `${digits}.${fraction}`,
  };
}

function readDate(text: string, type: string, timezone = 'UTC'): Reading | undefined {
  const [, a = '', separator, b = '', c = '', clock] =
    /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?(?:[T ] ?(\d\d?:\d\d.*))?$/.exec(text) ?? [];
  if (!separator) return undefined;
  if (a.length < 4 && c.length < 4)
    return { ambiguity: `${text} does not say which part is the year. Write it as 2026-03-01` };
  // With points, the day always comes first.
  const orders =
    a.length === 4
      ? [[a, b, c]]
      : separator === '.'
        ? [[c, b, a]]
        : [
            [c, b, a],
            [c, a, b],
          ];
  const [day, other] = new Set(
    orders.map((parts) => parts.map((part) => part.padStart(2, '0')).join('-')).filter(isDay),
  );
  if (other) return { ambiguity: `${text} could mean ${day} or ${other}. Write one of those` };
  if (!day) return undefined;
  if (type === 'date') return !clock || /^0?0:00(:00(\.0+)?)?Z?$/.test(clock) ? { text: day } : undefined;

  const moment = `${day}T${(clock ?? '00:00').replace(/^\d:/, '0$&')}`;
  if (instantOf(moment)) return { text: moment };
  const wall = instantOf(`${moment}Z`);
  return (
    wall && {
      text: inZone(wall, timezone).toISOString(),
      warning: `${text} has no offset, and was read as a time in ${timezone}`,
    }
  );
}

/** The moment at which the zone's clocks show what `wall` shows in UTC. */
function inZone(wall: Date, timeZone: string): Date {
  const offsetAt = (ms: number): number => {
    const zone = new Date(ms).toLocaleString('en', { timeZone, timeZoneName: 'longOffset' });
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(zone) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  };
  return new Date(wall.getTime() - offsetAt(wall.getTime() - offsetAt(wall.getTime())));
}
