// The application under test: five settings, and the edits that lead from one of its releases to the next.
import { defineSetting, s, type SettingValidatorRegistry } from '../../../src';

/** The rule is that min is at most max. The other three hold text, in which the model plants its markers. */
export type Role = 'min' | 'max' | 'key' | 'theme' | 'note';

export const NUMBERS: Role[] = ['min', 'max'];
export const TEXTS: Role[] = ['key', 'theme', 'note'];
export const DEFAULTS = { min: 1, max: 100 };
export const KINDS = { min: 'partner', max: 'partner', key: 'site', theme: 'user', note: 'partner' };
/** Each is held by fewer callers than the one before it. */
export const READ_PRIVILEGES = ['loose', 'tight'];

export interface Setting {
  role: Role;
  name: string;
  /** The name that it had before its last rename. */
  oldName?: string;
  /** Each rename adds one. */
  generation: number;
  /** The first of the names that have passed their values on to this one. */
  line: string;
  /** Without a definition, the name is free text. */
  defined: boolean;
  from?: 'verbatim' | 'converted';
  secret: boolean;
  /** How many of the read privileges a reader needs. */
  clearance: number;
}

export type Release = Record<Role, Setting>;

const fresh = (role: Role, generation: number): Setting => ({
  role,
  generation,
  name: `${role}-${generation}`,
  line: `${role}-${generation}`,
  defined: role !== 'note',
  secret: false,
  clearance: 0,
});

export const FIRST_RELEASE = Object.fromEntries(
  [...NUMBERS, ...TEXTS].map((role) => [role, fresh(role, 0)]),
) as Release;

/** A conversion moves min and max apart, so values that obey the rule still obey it afterwards. */
export function converted(role: Role, text: string) {
  return role === 'min' ? Number(text) - 1 : role === 'max' ? Number(text) + 1 : `${text}!`;
}

const renamed = (setting: Setting, from: Setting['from']): Setting => ({
  ...setting,
  name: `${setting.role}-${setting.generation + 1}`,
  oldName: setting.name,
  generation: setting.generation + 1,
  defined: true,
  from,
});

/** The retired names, and what became of their rows. */
export type Retired = Map<string, 'kept' | 'removed'>;

/** Each gives the setting as the next release has it, or nothing where the edit does not apply. */
export const EDITS: Record<string, (setting: Setting, retired: Retired) => Setting | false> = {
  rename: (setting) => renamed(setting, 'verbatim'),
  convert: (setting) => renamed(setting, 'converted'),
  define: (setting) => !setting.defined && { ...setting, defined: true },
  'make secret': (setting) =>
    TEXTS.includes(setting.role) && !setting.secret && { ...setting, defined: true, secret: true },
  tighten: (setting) =>
    TEXTS.includes(setting.role) &&
    setting.clearance < READ_PRIVILEGES.length && { ...setting, defined: true, clearance: setting.clearance + 1 },
  'drop from': (setting, retired) =>
    setting.from !== undefined && retired.has(setting.oldName!) && { ...setting, from: undefined },
  remove: (setting) => setting.role === 'note' && setting.defined && fresh('note', setting.generation + 1),
  'reuse a name': ({ role, generation }, retired) => {
    const [name] = [...retired].find(([each, rows]) => each.startsWith('note') && rows === 'removed') ?? [];
    return role === 'note' && name !== undefined && { ...fresh(role, generation + 1), name, defined: true };
  },
};

export function definitionsOf(release: Release) {
  const schemas = { min: s.integer().lte(release.max.name), max: s.integer() };
  return Object.values(release)
    .filter(({ defined }) => defined)
    .map((setting) => {
      const { role, from, secret, clearance } = setting;
      const convert = (text: string) => converted(role, text);
      return defineSetting({
        name: setting.name,
        schema: schemas[role] ?? s.text(),
        default: DEFAULTS[role],
        global: true,
        overrideBy: KINDS[role],
        secret,
        from: from && (from === 'verbatim' ? setting.oldName! : { name: setting.oldName!, convert }),
        privileges: clearance > 0 ? { read: READ_PRIVILEGES[clearance - 1] } : undefined,
      });
    });
}

/** A careless validator: a change of the note earns a warning that quotes the key. */
export const validatorsOf = (release: Release) => (registry: SettingValidatorRegistry) => {
  registry.registerBatchValidator((_, __, { changed, proposed }) => {
    if (![...changed].includes(release.note.name)) return { valid: true };
    const key = proposed.text(release.key.name);
    return { valid: false, severity: 'WARNING', code: `KEY_${key}`, error: `The key is ${key}` };
  });
};
