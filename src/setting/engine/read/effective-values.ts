import { Inject, Injectable } from '@nestjs/common';
import type { SOURCE } from '../../../contract/features/values';
import type { InCode } from '../../../contract/shape';
import { SettingConfig } from '../../config/options';
import { DOMAIN, GLOBAL, idAt, kindOf, type Level, PARTNER, type Viewpoint } from '../../model/level';
import { KeyError, type Keyring } from '../../support/keyring';
import type { DefinitionCatalog } from '../registry/definition-catalog';
import { SettingValidatorRegistry } from '../registry/setting-validator.registry';
import type { SettingSnapshot } from '../registry/snapshot';
import type { SettingRow } from '../store/setting-row';
import type { DomainState } from './domain-state';
import { Inheritance } from './inheritance';
import { SnapshotView } from './snapshot-view';
import { BYTES_OF, type KnownLevel, type Memo, type View } from './views';

export type SettingSource = InCode<typeof SOURCE>;

const SOURCES = new Map<string, SettingSource>([
  [GLOBAL, 'GLOBAL'],
  [DOMAIN, 'DOMAIN'],
  [PARTNER, 'PARTNER'],
]);

const FEW_IDS = 16;

/** Reads the values of one level. It has only a snapshot's `get`, as levels with the same values share a reader, whose `partnerId` may not be theirs. */
export type Reader = Pick<SettingSnapshot, 'get'>;

type Stored = Pick<SettingRow, 'level' | 'name' | 'value' | 'sealed'>;

/** Turns stored rows and definitions into the values that are in force. */
@Injectable()
export class EffectiveValues {
  readonly definitions: DefinitionCatalog;
  readonly inheritance: Inheritance;
  readonly keyring: Keyring;

  constructor(
    @Inject(SettingValidatorRegistry) registry: SettingValidatorRegistry,
    @Inject(SettingConfig) config: SettingConfig,
  ) {
    this.keyring = config.keyring;
    this.definitions = registry.definitions;
    this.inheritance = new Inheritance(this.definitions);
  }

  /** A row is secret if it is stored encrypted, or if its definition or the recorded names say so. */
  isSecret(row: Stored): boolean {
    return row.sealed !== null || this.definitions.access.secrets.has(row.name);
  }

  /** The value as a client may see it. */
  shown(row: SettingRow | undefined): string | null {
    return !row || this.isSecret(row) ? null : row.value;
  }

  /** The value for trusted code. @throws KeyError */
  plainText(domainId: string, { level, name, value, sealed }: Stored): string | null {
    return sealed === null ? value : this.keyring.open(sealed, { domainId, level, name });
  }

  /** Returns undefined for a secret whose key is lost, as a write must still be able to replace that secret. */
  textIfReadable(domainId: string, row: Stored): string | null | undefined {
    try {
      return this.plainText(domainId, row);
    } catch (error) {
      if (error instanceof KeyError) return undefined;
      throw error;
    }
  }

  sourceOf(row: SettingRow | undefined, name: string): SettingSource {
    if (row) return SOURCES.get(kindOf(row.level)) ?? 'OVERRIDE';
    return this.definitions.get(name)?.defaultText === undefined ? 'UNSET' : 'DEFAULT';
  }

  text(state: DomainState, level: Level, name: string): string | undefined {
    return this.textInForce(state, this.inheritance.rowInForce(state, level, name), name);
  }

  /** The value in force, in its type. A row is parsed once for all who inherit it, and the state that holds the row keeps the result. */
  value(state: DomainState, level: Level, name: string): unknown {
    const row = this.inheritance.rowInForce(state, level, name);
    const text = this.textInForce(state, row, name);
    if (text === undefined) return undefined;
    const declared = this.definitions.get(name);
    // Freezing a Date does not stop its setters, so each reader gets its own.
    if (declared?.holdsDates) return declared.read(text);
    if (!row) return declared?.defaultValue;
    return state.holderOf(row.level).views.parsedValue(row, text, () => (declared ? declared.read(text) : text));
  }

  /** A row's text with the required properties that it takes from the default. */
  completed<Text extends string | null | undefined>(name: string, text: Text): Text | string {
    return (text && this.definitions.get(name)?.completed(text)) ?? text;
  }

  snapshot(state: DomainState, at: Viewpoint): SettingSnapshot {
    if (typeof at !== 'string') return new SnapshotView(state, at, this, new Map());
    const view = this.viewAt(state, at);
    return view.level === at ? view.snapshot : new SnapshotView(state, at, this, view.memo);
  }

  /** Returns a reader for a single read. Other levels may share it, as making a snapshot for this level would cost as much as the read. */
  readerAt(state: DomainState, level: Level): Reader {
    return this.viewAt(state, level).snapshot;
  }

  /** The reader that `rememberedReader` has kept for this kind and id, if there is one. */
  knownReader({ views }: DomainState, kind: string, id: unknown): Reader | undefined {
    let known = views.byId?.get(id);
    while (known && known.kind !== kind) known = known.next;
    return known?.snapshot;
  }

  /** Like `readerAt`, and keeps the reader. Callers may ask for any number of ids, so a state keeps only about as many readers as it has rows. */
  rememberedReader(state: DomainState, level: Level): Reader {
    const { snapshot } = this.viewAt(state, level);
    const [kind, id] = [kindOf(level), idAt(level)];
    if (id === undefined || this.knownReader(state, kind, id)) return snapshot;
    const byId = (state.views.byId ??= new Map<unknown, KnownLevel>());
    if (byId.size >= state.totals.rows + FEW_IDS) return snapshot;
    byId.set(id, { kind, snapshot, next: byId.get(id) });
    state.views.add(BYTES_OF.knownLevel + 2 * id.length);
    return snapshot;
  }

  private textInForce(state: DomainState, row: SettingRow | undefined, name: string): string | undefined {
    return this.completed(name, row && this.plainText(state.domainId, row)) ?? this.definitions.get(name)?.defaultText;
  }

  /** Levels that have no overrides share the domain's view. */
  private viewAt(state: DomainState, level: Level): View {
    const { views } = state;
    if (level === state.top || (state.chain.isOverride(level) && state.rowsAt(level).size === 0)) {
      return (views.ofDomain ??= this.newView(state, state.top));
    }
    let view = (views.byLevel ??= new Map<Level, View>()).get(level);
    if (view) return view;
    views.byLevel.set(level, (view = this.newView(state, level)));
    return view;
  }

  private newView(state: DomainState, level: Level): View {
    const memo: Memo = new Map();
    state.views.add(BYTES_OF.view);
    return { level, memo, snapshot: new SnapshotView(state, level, this, memo) };
  }
}
