import type { DomainState } from '../../engine/read/domain-state';
import { isRenamedAway } from '../../engine/registry/governance';
import { outlineOf } from '../../engine/registry/lookalikes';
import type { SettingValidatorRegistry } from '../../engine/registry/setting-validator.registry';
import type { Caller } from '../../model/caller';
import { DOMAIN, GLOBAL } from '../../model/level';
import { worded } from '../../model/messages';
import type { Finding } from '../../model/violation';
import type { Pace } from '../../support/pace';
import { type Cell, isSheetNumber, plainText } from './cells/cell';
import { respells } from './cells/respelling';
import { NearestName } from './nearest-name';

/** Strips a name of case and separators. A separator between digits stays, as `bin-1-12` is not `bin-11-2`. */
const looseSpelling = (text: string): string =>
  outlineOf(text.replaceAll(/(?<=\d)[^\p{L}\p{N}]+(?=\d)/gu, '|').replaceAll(/[./:\s]/g, ''));

/** A new name that is more than this many typing mistakes away from every declared name is probably intended. */
const LIKELY_MISTAKES = 2;

type Index = Map<string, Set<string>>;

/** Finds the setting that a row means. People write the label that the page shows, or the name in their own spelling. */
export class NameFinder {
  private indexes: Index[] = [];
  private declared: NearestName | undefined;
  private numbers: string[] = [];
  private readonly governed: ReadonlySet<string>;

  constructor(
    private readonly registry: SettingValidatorRegistry,
    private readonly state: DomainState,
    private readonly caller: Caller,
  ) {
    this.governed = new Set(registry.validators.names());
  }

  /** Call this before `find`, with all the cells that will be looked up. */
  async prepare(cells: readonly (Cell | undefined)[], pace: Pace): Promise<void> {
    if (!cells.every((cell) => this.isKnown(plainText(cell) ?? ''))) this.indexes = await this.buildIndexes(pace);
  }

  /** Returns the name in the cell. If no setting has that name, `meant` lists the settings that it may stand for. `meant` is absent if there are none. */
  find(cell: Cell | undefined): { name: string; meant?: readonly string[] } {
    const name = plainText(cell) ?? '';
    if (this.isKnown(name)) return { name };
    // Stray spaces cannot be seen, so there is nothing to warn of.
    const tidied = name.replaceAll('\u200b', '').normalize().trim();
    if (this.isKnown(tidied)) return { name: tidied };

    const loose = looseSpelling(name);
    const found = this.indexes.find((index) => loose && index.has(loose))?.get(loose);
    const meant = found ? [...found] : isSheetNumber(cell) ? this.numbers.filter((known) => respells(cell, known)) : [];
    return meant.length > 0 ? { name, meant } : { name };
  }

  /** Warns of a name that is neither declared nor stored. It is often a typing mistake, and code would never read its value. */
  warningIfNew(name: string): Finding | undefined {
    if (this.isKnown(name)) return undefined;
    const nearest = (this.declared ??= this.readableNames()).find(name);
    // In an application that defines no settings, a new name is the usual thing.
    const likelyMistake = nearest !== undefined && nearest.mistakes <= LIKELY_MISTAKES;
    if (this.registry.definitions.all.length === 0 && !likelyMistake) return undefined;
    const warning = { code: 'FILE', severity: 'WARNING' } as const;
    if (!nearest)
      return { ...warning, ...worded('{name} is a new name, which this application does not declare.', { name }) };
    return {
      ...warning,
      ...worded(
        '{name} is a new name, which this application does not declare. The nearest declared name is {nearest}.',
        { name, nearest: nearest.name },
      ),
      params: { nearest: nearest.name },
    };
  }

  private readableNames(): NearestName {
    const { registry } = this;
    const names = new NearestName();
    for (const name of new Set([...registry.definitions.all.map((declared) => declared.name), ...this.governed])) {
      if (!this.mayOffer(name)) continue;
      for (const text of [name, registry.definitions.get(name)?.data.label ?? []].flat()) names.add(text, name);
    }
    return names;
  }

  private mayOffer(name: string): boolean {
    return this.registry.definitions.access.canRead(this.caller, name) && !isRenamedAway(this.registry, name);
  }

  private isKnown(name: string): boolean {
    return Boolean(this.registry.definitions.get(name) ?? this.state.row(DOMAIN, name)) || this.governed.has(name);
  }

  /** The index of declared settings comes first, as a stored name that looks like a declared name is most likely an earlier mistake. */
  private async buildIndexes(pace: Pace): Promise<Index[]> {
    const { registry, state } = this;
    const [declared, others]: [Index, Index] = [new Map(), new Map()];
    const add = (index: Index, text: string, name: string): void => {
      if (!this.mayOffer(name)) return;
      const loose = looseSpelling(text);
      index.set(loose, (index.get(loose) ?? new Set<string>()).add(name));
      // Names such as 007, which a spreadsheet respells. Only a few are kept, as each number cell is compared with all of them.
      if (text === name && /^0\d|^\d+\.\d*0$/.test(name) && this.numbers.length < 100) this.numbers.push(name);
    };
    for (const { name, data } of registry.definitions.all)
      for (const text of [name, data.label ?? []].flat()) add(declared, text, name);
    const addOther = (name: string): unknown => registry.definitions.get(name) ?? add(others, name, name);
    for (const name of this.governed) addOther(name);
    if (state.top !== GLOBAL)
      await pace.each(state.rowsAt(DOMAIN).entries(), ([name]) => this.governed.has(name) || addOther(name));
    return [declared, others];
  }
}
