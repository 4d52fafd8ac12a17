import type { SchemaData } from '../../../rules';
import type { DomainState } from '../../engine/read/domain-state';
import type { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import { rowKeyText, type SettingRow } from '../../engine/store/setting-row';
import type { Caller } from '../../model/caller';
import type { Change } from '../../model/change-set';
import { DOMAIN, GLOBAL, idAt, isOverride, isWithin, type Level } from '../../model/level';
import { type Finding, type Message, type SettingViolation, violationAt } from '../../model/violation';
import { Pace } from '../../support/pace';
import { type Cell, plainText } from './cells/cell';
import { readValue } from './cells/read-value';
import { isNumeric, type Locale } from './cells/typed-text';
import type { Entry, ParsedFile } from './entry';
import { readLevelAndLock } from './entry-level';
import { hasDoubtfulPoint } from './file-locale';
import { LevelIds } from './level-ids';
import { NameFinder } from './name-finder';
import { seemsSplit, splitMessage } from './split-number';

interface ImportTarget {
  caller: Caller;
  /** The level of the rows that name no level. Every row must be within it. */
  scope: Level;
  state: DomainState;
  registry: SettingValidatorRegistry;
}

/**
 * An import adds and updates. Rows that the file leaves as they are make no change, and so need no write privilege.
 * @returns The changes, and the warnings about rows that make none.
 */
export async function importChanges(
  file: ParsedFile,
  target: ImportTarget,
): Promise<{ changes: Change[]; warnings: SettingViolation[] }> {
  const pace = new Pace();
  const rows = await resolveRows(file, target, pace);
  const ids = new LevelIds(target.state, target.caller, file.format);
  if (rows.some(({ level }) => isOverride(level))) await ids.prepare(pace);
  return new ImportPlanner(file, target, rows, ids).plan(pace);
}

/** A row, once it is known which setting it means. */
interface Row {
  entry: Entry;
  index: number;
  name: string;
  /** The settings that the name could mean, if there are several. */
  candidates?: readonly string[];
  place: ReturnType<typeof readLevelAndLock>;
  /** The level that the row names. If the row names no readable level, this is the import's level. */
  level: Level;
  notes: Finding[];
}

const warning = (message: string): Finding => ({ code: 'FILE', severity: 'WARNING', message });

const refuse = ({ index, entry, name, level }: Row, code: string, problem: string | Message): Change => ({
  kind: 'malformed',
  index,
  row: entry.row,
  name,
  level,
  code,
  problem,
});

/** Finds the setting and the level that each of the file's entries means. */
async function resolveRows(
  file: ParsedFile,
  { registry, state, caller, scope }: ImportTarget,
  pace: Pace,
): Promise<Row[]> {
  const names = new NameFinder(registry, state, caller);
  await names.prepare(
    file.entries.map(({ name }) => name),
    pace,
  );
  const rows = await pace.collect(file.entries.entries(), ([index, entry]): Row => {
    const { name, meant } = names.find(entry.name);
    const place = readLevelAndLock(entry, registry.definitions.levels.kinds);
    const row = { entry, index, place, level: place.level ?? scope };
    if (meant?.length !== 1) return { ...row, name, candidates: meant, notes: [] };
    const note = warning(`There is no setting named "${name.slice(0, 255)}", so it was taken for ${meant[0]}.`);
    return { ...row, name: meant[0] as string, notes: [{ ...note, params: { meant: meant[0] } }] };
  });

  // Each new name earns one warning. It goes on the domain's own row if the file has one, as that row creates the setting.
  const byName = new Map<string, Row>();
  for (const row of rows) if (row.level === DOMAIN || !byName.has(row.name)) byName.set(row.name, row);
  await pace.each(byName.values(), ({ name, notes }) => {
    const note = names.warningIfNew(name);
    if (note) notes.push(note);
  });
  return rows;
}

class ImportPlanner {
  private readonly locale: Locale;
  /** True if the column after the value holds numbers of its own, such as ids or earlier values. Digits there are then no sign of a split number. */
  private readonly numbersFollow: boolean;
  private readonly firstRows = new Map<string, number>();

  constructor(
    private readonly file: ParsedFile,
    private readonly target: ImportTarget,
    private readonly rows: readonly Row[],
    private readonly ids: LevelIds,
  ) {
    const { registry, caller } = target;
    const numbers = this.rows.flatMap(({ name, entry: { value } }) => {
      const schema = registry.definitions.get(name)?.data;
      return schema && isNumeric(schema) && typeof value === 'string' ? value : [];
    });
    this.numbersFollow = this.rows.some(({ name, entry }) => {
      const { column, rest } = entry.spill ?? {};
      return (
        rest === '' &&
        column !== 'category' &&
        column !== 'description' &&
        !seemsSplit(entry, this.schemaWithUnit(name))
      );
    });
    this.locale = { doubtfulPoint: hasDoubtfulPoint(file, numbers), timezone: caller.target.domain.timezone };
  }

  async plan(pace: Pace): ReturnType<typeof importChanges> {
    const warnings: SettingViolation[] = [];
    const changes = await pace.collect(this.rows, (row) => {
      const change = this.planRow(row);
      const place = { name: row.name, level: row.level, index: row.index, row: row.entry.row };
      if (!change) warnings.push(...row.notes.map((note) => violationAt(place, note)));
      return change;
    });
    return { changes, warnings };
  }

  private planRow(row: Row): Change | undefined {
    const { entry, name, candidates, place, level } = row;
    if (entry.problem) return refuse(row, 'FILE', entry.problem);
    const meanings = candidates?.slice(0, 5).join(' or ');
    if (candidates) return refuse(row, 'AMBIGUOUS', `"${name}" could mean ${meanings}. Write the exact name.`);
    const split = this.splitNumberProblem(row);
    if (split) return refuse(row, 'AMBIGUOUS', split);
    if (place.problem) return refuse(row, 'FILE', place.problem);

    const { locked } = place;
    const doubt = this.ids.doubtAbout(level, entry);
    // A row that only repeats the stored value of a level that it probably means is harmless, whichever id was meant.
    const isRepeatedAt = (likely: Level): boolean =>
      this.storedAt(likely, name) !== undefined && !this.changeAt(likely, { ...row, notes: [] }, locked);
    if (doubt?.likely.some(isRepeatedAt)) return undefined;
    if (doubt?.blocks) return refuse(row, 'AMBIGUOUS', doubt.message);
    if (doubt) row.notes.push(warning(doubt.message));
    const problem = this.levelProblem(level, entry);
    if (problem) return refuse(row, 'FILE', problem);

    const first = this.firstRows.get(rowKeyText({ level, name }));
    if (first && name)
      return refuse(row, 'DUPLICATE', `${name} stands twice in the file, in rows ${first} and ${entry.row}. Keep one.`);
    this.firstRows.set(rowKeyText({ level, name }), entry.row);
    return this.changeAt(level, row, locked);
  }

  private splitNumberProblem({ entry, name, level }: Row): string | undefined {
    if (this.numbersFollow || !seemsSplit(entry, this.schemaWithUnit(name))) return undefined;
    const { column, digits } = entry.spill ?? {};
    const declared = this.target.registry.definitions.get(name);
    const expected =
      column === 'category' || column === 'description'
        ? [this.storedAt(level, name)?.[column], declared?.definition[column]].includes(digits)
        : idAt(level) === digits && this.target.caller.reaches(level) && this.target.state.rowsAt(level).size > 0;
    return expected ? undefined : splitMessage(entry);
  }

  private levelProblem(level: Level, entry: Entry): string | undefined {
    const { caller, scope, state } = this.target;
    if (level === GLOBAL && scope !== GLOBAL)
      return 'Global values need a file of their own, imported at the global level (--global).';
    if (level !== GLOBAL && scope === GLOBAL) return "This row is a domain's, and the import is at the global level.";
    const id = entry.levelId && idAt(level);
    if (id && id !== id.trim() && state.rowsAt(level).size === 0)
      return `The levelId ${JSON.stringify(id)} has a space at its start or end. Remove it.`;
    return isWithin(caller.levelFor(level), scope) ? undefined : 'This row is for another level than the import.';
  }

  private storedAt(level: Level, name: string): SettingRow | undefined {
    const { registry, caller, state } = this.target;
    return registry.definitions.access.canRead(caller, name) ? state.row(level, name) : undefined;
  }

  /** Returns the row's change, or undefined if the row equals what is stored. */
  private changeAt(level: Level, row: Row, locked: boolean | undefined): Change | undefined {
    const { entry, index, name, notes } = row;
    const { definitions } = this.target.registry;
    const stored = this.storedAt(level, name);
    const cell = entry.value ?? null;
    if (definitions.access.secrets.has(name) || stored?.sealed) {
      if (cell === null) return undefined;
      return refuse(row, 'SECRET', `${name} is a secret, and secrets do not travel in files. Remove this row.`);
    }
    const reading = readValue(cell, {
      schema: this.schemaWithUnit(name),
      stored: stored?.value,
      usual: stored?.value ?? this.inherited(name),
      format: this.file.format,
      locale: this.locale,
    });
    if ('problem' in reading) {
      const { code, problem } = reading;
      if (typeof problem !== 'string') return refuse(row, code, problem(name));
      return refuse(row, code, `${name}${code === 'AMBIGUOUS' ? ' is ambiguous' : ''}: ${problem}.`);
    }

    if (reading.warning) notes.push(warning(`${name}: ${reading.warning}.`));

    const own = level === DOMAIN;
    const category = (own && this.readTextCell(entry.category, stored?.category)) || undefined;
    const description =
      own && entry.description !== undefined ? this.readTextCell(entry.description, stored?.description) : undefined;
    const same = <T>(given: T | undefined, kept: T): boolean => given === undefined || given === kept;
    const described = stored && same(category, stored.category) && same(description, stored.description);
    if (described && reading.text === stored.value && same(locked, stored.locked)) return undefined;
    const value = reading.text;
    return { kind: 'set', index, row: entry.row, name, level, value, category, description, locked, notes };
  }

  private schemaWithUnit(name: string): SchemaData | undefined {
    const declared = this.target.registry.definitions.get(name);
    const unit = declared?.definition.unit;
    return declared && (unit ? { ...declared.data, unit } : declared.data);
  }

  /** Returns the domain's value or the default. A partner's user gets only the default, as they may not see the domain's own value. */
  private inherited(name: string): string | undefined {
    const { registry, caller } = this.target;
    if (!registry.definitions.access.canRead(caller, name)) return undefined;
    return (
      (caller.reaches(DOMAIN) ? this.storedAt(DOMAIN, name)?.value : undefined) ??
      registry.definitions.get(name)?.defaultText
    );
  }

  /** Reads a category or a description, which a workbook may have respelled too. */
  private readTextCell(cell: Cell | undefined, stored: string | null | undefined): string | null {
    const { locale, file } = this;
    if (file.format !== 'xlsx' || !stored || !cell) return plainText(cell);
    const reading = readValue(cell, { schema: undefined, stored, usual: undefined, format: file.format, locale });
    return 'text' in reading ? reading.text : plainText(cell);
  }
}
