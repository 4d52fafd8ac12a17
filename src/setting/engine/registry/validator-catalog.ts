import { types } from 'node:util';
import { refuseUnknownKeys, within } from '../../../rules/objects';
import { StepBudget } from '../../../rules/pattern/budget';
import { Pattern } from '../../../rules/pattern/pattern';
import { compareText } from '../../model/text';
import type {
  SettingBatchOptions,
  SettingBatchValidator,
  SettingCreateValidator,
  SettingCrossValidator,
  SettingNamePattern,
  SettingUpdateValidator,
} from './validator.types';

/** The steps that a pattern may take to match one name. They are few, as a write may have thousands of names. */
const NAME_STEPS = 10_000;

/** Who registered a definition or a validator. Both are sorted by feature, so that their order does not depend on which factory finished first. */
export interface Feature {
  name?: string;
  sequence: number;
}

export interface Registered<Validator> {
  validator: Validator;
  feature: Feature;
  /** Names the validator in the log. */
  label: string;
}

export interface NamedValidator extends Registered<SettingCreateValidator | SettingUpdateValidator> {
  on: 'create' | 'update' | 'both';
}

export interface CrossValidator extends Registered<SettingCrossValidator> {
  names: readonly string[];
}

export interface BatchValidator extends Registered<SettingBatchValidator> {
  /** A batch validator that lists no names may read any setting. */
  names?: readonly string[];
}

/** The validators of one application, in the order in which they run. */
export class ValidatorCatalog {
  readonly batch: BatchValidator[] = [];
  readonly cross: CrossValidator[] = [];
  private readonly exact = new Map<string, NamedValidator[]>();
  private readonly patterns: (NamedValidator & { matches: (name: string) => boolean })[] = [];
  private readonly creators = new Set<unknown>();

  addNamed(
    target: string | SettingNamePattern,
    on: NamedValidator['on'],
    validator: NamedValidator['validator'],
    feature: Feature,
  ): void {
    if (typeof target === 'string') {
      const entry = { ...register(validator, feature, `"${target}"`), on };
      this.exact.set(target, insert(this.exact.get(target) ?? [], entry));
    } else {
      const matches = nameMatcher(target);
      const subject = typeof target === 'function' ? `the pattern ${target.name || 'function'}` : String(target);
      insert(this.patterns, { ...register(validator, feature, subject), on, matches });
    }
    if (on !== 'update') this.creators.add(validator);
  }

  addBatch(validator: SettingBatchValidator, options: SettingBatchOptions, feature: Feature): void {
    within('The options of a batch validator', () => refuseUnknownKeys(options, ['names']));
    const { names } = options;
    if (names !== undefined && !isNameList(names)) {
      throw new TypeError('The "names" of a batch validator must list the names that it reads.');
    }
    const subject = names ? `"${names.join('", "')}"` : 'every write';
    insert(this.batch, { ...register(validator, feature, subject), names: names && [...names] });
  }

  addCross(names: readonly string[], validator: SettingCrossValidator, feature: Feature): void {
    if (!isNameList(names)) {
      throw new TypeError('A cross validator needs the list of the setting names that it reads.');
    }
    insert(this.cross, { ...register(validator, feature, `"${names.join('", "')}"`), names: [...names] });
  }

  /** The names that validators were registered for. A pattern adds no name. */
  names(): string[] {
    return [...this.exact.keys(), ...this.cross.flatMap(({ names }) => names)];
  }

  hasExact(name: string): boolean {
    return this.exact.has(name);
  }

  covers(name: string): boolean {
    return this.exact.has(name) || this.patterns.some(({ matches }) => matches(name));
  }

  /** Exact-name validators, then pattern validators. */
  named(name: string, on: 'create' | 'update'): NamedValidator[] {
    const applies = (entry: NamedValidator): boolean => entry.on === on || entry.on === 'both';
    const found = this.exact.get(name)?.filter(applies) ?? [];
    for (const entry of this.patterns) {
      if (applies(entry) && entry.matches(name)) found.push(entry);
    }
    return found;
  }

  /** Whether the function also validates creates, and so takes the proposed setting. Given an update's arguments, it would check the old value. */
  takesProposed(validator: NamedValidator['validator']): validator is SettingCreateValidator {
    return this.creators.has(validator);
  }
}

function isNameList(names: unknown): boolean {
  return Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === 'string');
}

function register<Validator>(validator: Validator, feature: Feature, subject: string): Registered<Validator> {
  const from = feature.name === undefined ? '' : ` in ${feature.name}`;
  if (typeof validator !== 'function') throw new TypeError(`The validator for ${subject}${from} is not a function.`);
  return { validator, feature, label: `${validator.name || '(anonymous)'} for ${subject}${from}` };
}

function nameMatcher(pattern: SettingNamePattern): (name: string) => boolean {
  if (typeof pattern === 'function') return pattern;
  if (!types.isRegExp(pattern))
    throw new TypeError('A validator needs a setting name, a RegExp or a function of the name.');
  const bounded = new Pattern(pattern.source, pattern.flags);
  // Clients choose names. If a match takes too long to decide, the validator runs.
  return (name) => bounded.test(name, new StepBudget(NAME_STEPS)) ?? true;
}

function insert<Entry extends { feature: Feature }>(entries: Entry[], entry: Entry): Entry[] {
  entries.splice(entries.findLastIndex((other) => compareFeatures(other.feature, entry.feature) <= 0) + 1, 0, entry);
  return entries;
}

export function compareFeatures(a: Feature, b: Feature): number {
  const unnamedLast = Number(a.name === undefined) - Number(b.name === undefined);
  return unnamedLast || compareText(a.name ?? '', b.name ?? '') || a.sequence - b.sequence;
}
