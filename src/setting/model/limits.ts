import { type JsonSize, measureJson } from '../../rules/json-text';
import { DEFAULT_JSON_DEPTH } from '../../rules/read-value';
import { SettingError } from './setting-error';
import { type Finding, violationAt } from './violation';

export interface SettingLimits {
  /** Characters in a name or a category; 400 at most. @defaultValue 255 */
  nameLength: number;
  /** Bytes of UTF-8 in a description or a comment. @defaultValue 4 KiB */
  descriptionBytes: number;
  /** Bytes of UTF-8 in one value. @defaultValue 1 MiB */
  valueBytes: number;
  /** Changes in one write. @defaultValue 10000 */
  changesPerWrite: number;
  /** Settings and overrides in one domain. @defaultValue 100000 */
  domainRows: number;
  /** Bytes of all text in one domain: names, values, categories, descriptions and the ids of overrides. An instance holds a domain whole in memory. @defaultValue 64 MiB */
  domainBytes: number;
  /** Levels in a JSON value; 500 at most. @defaultValue 64 */
  jsonDepth: number;
  /** One uploaded file; 256 MiB at most. It is held in memory while it is checked. @defaultValue 25 MiB */
  mediaBytes: number;
  /** All of a domain's files, those that only history refers to included. @defaultValue 1 GiB */
  domainMediaBytes: number;
  /** The body of a REST request. The host's own limit on bodies does not apply there. @defaultValue 16 MiB */
  bodyBytes?: number;
  /** A file imported through the API. @defaultValue 10 MiB */
  importBytes: number;
  /** A workbook when it is unpacked. @defaultValue 100 MiB */
  unpackedBytes: number;
  /** Filters, or sortings, in one list query. @defaultValue 100 */
  filters: number;
  /** Writes that may wait their turn in one process, shared fairly among domains. @defaultValue 1000 */
  queuedWrites: number;
  /** Subscriptions on one WebSocket. @defaultValue 100 */
  subscriptionsPerConnection?: number;
  /** Event streams and subscriptions of one user in one process. @defaultValue 1000 */
  streamsPerCaller?: number;
  /** Event streams and subscriptions in one process, shared fairly among domains. @defaultValue 10000 */
  streams?: number;
  /** The memory of all bodies, answers and files that are under way in one process. A domain gets a quarter. @defaultValue 128 MiB */
  inFlightBytes?: number;
  /** One call of a validator. The domain stays locked meanwhile. @defaultValue 5000 */
  validatorTimeoutMs: number;
  /** One request for suggestions. @defaultValue 2000 */
  suggestTimeoutMs?: number;
  /** Waiting for earlier writes to the same domain, or for room in `inFlightBytes`. @defaultValue 10000 */
  lockTimeoutMs: number;
  /** One SQL statement, a validator's included. @defaultValue 10000 */
  statementTimeoutMs: number;
  /** A whole write, waiting included. @defaultValue 30000 */
  writeTimeoutMs: number;
  /** The arrival of one upload, or of a REST request's body. Its connection is then closed. @defaultValue 300000 */
  uploadTimeoutMs: number;
  /** How long a client may send or read nothing of a large body or answer. Its connection is then closed. @defaultValue 20000 */
  stallTimeoutMs?: number;
}

export const DEFAULT_LIMITS: Readonly<Required<SettingLimits>> = {
  nameLength: 255,
  descriptionBytes: 4 * 1024,
  valueBytes: 1024 * 1024,
  changesPerWrite: 10_000,
  domainRows: 100_000,
  domainBytes: 64 * 1024 * 1024,
  jsonDepth: DEFAULT_JSON_DEPTH,
  mediaBytes: 25 * 1024 * 1024,
  domainMediaBytes: 1024 * 1024 * 1024,
  bodyBytes: 16 * 1024 * 1024,
  importBytes: 10 * 1024 * 1024,
  unpackedBytes: 100 * 1024 * 1024,
  filters: 100,
  queuedWrites: 1000,
  subscriptionsPerConnection: 100,
  streamsPerCaller: 1000,
  streams: 10_000,
  inFlightBytes: 128 * 1024 * 1024,
  validatorTimeoutMs: 5000,
  suggestTimeoutMs: 2000,
  lockTimeoutMs: 10_000,
  statementTimeoutMs: 10_000,
  writeTimeoutMs: 30_000,
  uploadTimeoutMs: 300_000,
  stallTimeoutMs: 20_000,
};

/** For commands and chores, which take on whole domains and keep no client waiting. */
export const CHORE_LIMITS = { statementTimeoutMs: 600_000, writeTimeoutMs: 600_000 };

/** The most milliseconds that Node's timers and PostgreSQL's time-outs accept. */
const LARGEST = 2 ** 31 - 1;

/** The limits whose maximum is not `LARGEST`. The three lower ones come from what an index entry, the stack and one statement can hold. */
const CEILINGS: Record<string, number> = {
  nameLength: 400,
  jsonDepth: 500,
  mediaBytes: 256 * 1024 * 1024,
  domainMediaBytes: Number.MAX_SAFE_INTEGER,
  bodyBytes: Number.MAX_SAFE_INTEGER,
  inFlightBytes: Number.MAX_SAFE_INTEGER,
};

export function resolveLimits(given: Partial<SettingLimits> = {}): Required<SettingLimits> {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(limits, name)) {
      throw new Error(`"${name}" is not a limit. The limits are ${Object.keys(limits).join(', ')}.`);
    }
    if (value === undefined) continue;
    requireWholeNumber(`limits.${name}`, value, CEILINGS[name]);
    limits[name as keyof SettingLimits] = value;
  }
  return limits;
}

export function requireWholeNumber(option: string, value: number, max = LARGEST): void {
  if (!Number.isInteger(value) || value < 1 || value > max) {
    throw new Error(`${option} must be a whole number from 1 to ${max}, not ${value}.`);
  }
}

export function overLimit(limits: SettingLimits, limit: keyof SettingLimits, subject: string, unit: string): Finding {
  const max = limits[limit];
  return {
    code: 'LIMIT',
    message: `${subject} may have at most ${max} ${unit} (limits.${limit}).`,
    params: { limit, max },
  };
}

/** The error for a request that, as a whole, exceeds a limit. */
export function limitError(...parameters: Parameters<typeof overLimit>): SettingError {
  const finding = overLimit(...parameters);
  return new SettingError('BAD_USER_INPUT', finding.message, [violationAt({}, finding)]);
}

/** Refuses a far too long list of changes before reading it. A list that is a little too long goes on to the write, so that a dry run can report it. */
export function refuseFarTooMany(changes: number, limits: SettingLimits): void {
  if (changes > 2 * Math.max(limits.changesPerWrite, DEFAULT_LIMITS.changesPerWrite))
    throw limitError(limits, 'changesPerWrite', 'A write', 'changes');
}

/** A generous count of one change's fields, with those of its level. */
const PARTS_PER_CHANGE = 15;

/**
 * Refuses JSON of very many small values before it is parsed, as those take far more memory and time than their text.
 * @param spare - How many more values to allow, on a route that takes a setting's value as JSON.
 */
export function measureRequest(text: string, limits: SettingLimits, spare = 0): JsonSize {
  const atLeastDefault = (limit: 'changesPerWrite' | 'domainRows'): number =>
    Math.max(limits[limit], DEFAULT_LIMITS[limit]);
  const most = 2 * (PARTS_PER_CHANGE * atLeastDefault('changesPerWrite') + atLeastDefault('domainRows')) + spare;
  const size = measureJson(text, most);
  if (size.containers + size.commas <= most) return size;
  throw new SettingError(
    'BAD_USER_INPUT',
    `A request may have at most ${most} values, lists and objects (limits.changesPerWrite).`,
  );
}

const LONGEST_PAGE = 1000;

/** Checks the length of a page that a client asks for. The default is 50. */
export function pageLimit(given: number | null | undefined, subject: string): number {
  const limit = given ?? 50;
  if (Number.isInteger(limit) && limit >= 1 && limit <= LONGEST_PAGE) return limit;
  throw new SettingError('BAD_USER_INPUT', `The limit of ${subject} is from 1 to ${LONGEST_PAGE}.`);
}
