import { describe, expect, it } from 'vitest';
import { SettingConfig } from '../../../src/setting/config/options';
import { DomainState, NO_GLOBAL_VALUES } from '../../../src/setting/engine/read/domain-state';
import { EffectiveValues } from '../../../src/setting/engine/read/effective-values';
import { ListedLevels } from '../../../src/setting/engine/read/level-directory';
import { defineSetting } from '../../../src/setting/engine/registry/definition';
import { s } from '../../../src/setting/engine/registry/schema-builder';
import { SettingValidatorRegistry } from '../../../src/setting/engine/registry/setting-validator.registry';
import type { SettingRow } from '../../../src/setting/engine/store/setting-row';
import type { Plan } from '../../../src/setting/engine/write/plan/plan';
import { LevelChanges } from '../../../src/setting/engine/write/validate/level-changes';
import type { Write } from '../../../src/setting/engine/write/write';
import { changedNames } from '../../../src/setting/features/events/changed-names';
import { Caller } from '../../../src/setting/model/caller';
import { DOMAIN, GLOBAL, type Level, LevelChain } from '../../../src/setting/model/level';
import { Pace } from '../../../src/setting/support/pace';

const [PRO, FREE, ANN, BOB] = ['tier:pro', 'tier:free', 'partner:ann', 'partner:bob'] as const;
const CHAIN = new LevelChain([GLOBAL, PRO], DOMAIN);
const PATH: Level[] = [GLOBAL, PRO, DOMAIN, ANN];

const config = new SettingConfig({ graphql: false });
const registry = SettingValidatorRegistry.within(config);
registry.define([
  defineSetting({ name: 'cap', schema: s.integer(), default: 5, global: true }),
  defineSetting({ name: 'users', schema: s.integer().lte('cap'), default: 1 }),
]);
const values = new EffectiveValues(registry, config);
const { inheritance } = values;
const caller = Caller.trustedIn('acme');

function row(level: Level, value: string | null, more: Partial<SettingRow> = {}): SettingRow {
  const unset = { category: null, description: null, sealed: null, creator: null, updater: null };
  const times = { createdAt: 0, updatedAt: 0 };
  return { ...unset, ...times, id: level, level, name: 'cap', value, locked: false, version: 1, ...more };
}

/** The rows of the global level and of the tiers go into the global level's state. */
function stateWith(rows: SettingRow[]): DomainState {
  const head = { revision: 1, stamp: null };
  const shared = rows.filter(({ level }) => level === GLOBAL || level.startsWith('tier:'));
  const own = rows.filter((each) => !shared.includes(each));
  return DomainState.empty('acme', NO_GLOBAL_VALUES.with(head, [], shared), CHAIN).with(head, [], own);
}

/** Every way in which the levels can have no row, a blank row, a value or a locked value. */
function combinations([level, ...below]: Level[]): SettingRow[][] {
  if (!level) return [[]];
  const value = String(10 + PATH.indexOf(level));
  const choices = [[], [row(level, null)], [row(level, value)], [row(level, value, { locked: true })]];
  return combinations(below).flatMap((rest) => choices.map((choice) => [...choice, ...rest]));
}

/** The highest locked value among these levels, else the lowest value. */
function winner(rows: SettingRow[], levels: Level[]): SettingRow | undefined {
  const held = levels.flatMap((level) => rows.filter((each) => each.level === level && each.value !== null));
  return held.find(({ locked }) => locked) ?? held.at(-1);
}

describe('a chain with a link between the global level and the domain', () => {
  it('gives the row in force, the inherited row and the lock above, for every combination of rows', () => {
    for (const rows of combinations(PATH)) {
      const state = stateWith([...rows, row(FREE, '99', { locked: true })]);
      for (const [n, level] of PATH.entries()) {
        const [inherited, inForce] = [winner(rows, PATH.slice(0, n)), winner(rows, PATH.slice(0, n + 1))];
        expect(inheritance.rowInForce(state, level, 'cap')).toBe(inForce);
        expect(inheritance.inheritedRow(state, level, 'cap')).toBe(inherited);
        expect(inheritance.lockAbove(state, level, 'cap')).toBe(inherited?.locked ? inherited : undefined);
        expect(values.snapshot(state, level).get('cap')).toBe(Number(inForce?.value ?? 5));
      }
    }
  });

  it('says that a change reaches a level exactly when a value written there would be in force', () => {
    for (const rows of combinations(PATH)) {
      const state = stateWith(rows);
      for (const source of [...PATH, FREE, BOB]) {
        const written = row(source, '7', { locked: rows.some((each) => each.level === source && each.locked) });
        const after = [...rows.filter(({ level }) => level !== source), written];
        for (const [n, level] of PATH.entries()) {
          expect(inheritance.reaches(state, source, level, 'cap')).toBe(
            winner(after, PATH.slice(0, n + 1)) === written,
          );
        }
      }
    }
  });

  it('validates a write to the link at the levels that inherit it', () => {
    const levelsChanged = (written: SettingRow, stored: SettingRow[]): Level[] => {
      const steps = [{ level: written.level, name: written.name, after: written, change: { kind: 'stored' } }];
      const plan = { current: stateWith(stored), proposed: stateWith([...stored, written]), steps } as Plan;
      const write = { registry, listed: new ListedLevels(caller) } as Write;
      return Array.from(new LevelChanges(plan, write, inheritance).all(), ({ level }) => level);
    };
    const overrides = [row(ANN, '3', { name: 'users' }), row(BOB, '9')];
    expect(levelsChanged(row(PRO, '50'), overrides)).toEqual([DOMAIN, ANN]);
    expect(levelsChanged(row(PRO, '50', { locked: true }), overrides)).toEqual([DOMAIN, ANN, BOB]);
    expect(levelsChanged(row(PRO, '50'), [...overrides, row(DOMAIN, '8')])).toEqual([]);
    expect(levelsChanged(row(GLOBAL, '50'), [...overrides, row(PRO, '8')])).toEqual([]);
  });

  it("tells a stream of a change at the link, unless the stream's level does not inherit it", async () => {
    const heard = (at: Level, written: SettingRow): Promise<string[]> => {
      const before = stateWith([row(BOB, '9'), { ...written, value: '40', version: 0 }]);
      return changedNames([before, stateWith([row(BOB, '9'), written])], { caller, at }, values, new Pace());
    };
    expect(await heard(DOMAIN, row(PRO, '50'))).toEqual(['cap']);
    expect(await heard(ANN, row(PRO, '50'))).toEqual(['cap']);
    expect(await heard(BOB, row(PRO, '50'))).toEqual([]);
    expect(await heard(DOMAIN, row(FREE, '50'))).toEqual([]);
  });

  it('keeps the chain in every state that is made from this one', () => {
    const state = stateWith([row(DOMAIN, '8')]);
    const reloaded = state.after({ head: { revision: 2, stamp: null }, touched: undefined, rows: [] });
    for (const next of [state.on(NO_GLOBAL_VALUES), state.restamped(), state.observed(() => undefined), reloaded]) {
      expect(next.chain).toBe(CHAIN);
    }
  });
});
