import { wordsOf } from '../../rules/translations';
import type { Api } from './api/api';
import { GLOBAL, isSame, levelKey, MINE } from './level';
import type { Kind, Level } from './model';
import type { Store } from './store';
import type { Words } from './words';

/** A kind with more levels than this is searched, and not listed. */
export const MOST_LISTED = 50;
/** Each name that is not in a first page costs a request. After this many requests, ids are shown instead. */
const MOST_LOOKUPS = 100;

/** What a domain's partners, sites and users are called. */
export class LevelNames {
  /** The first levels of each kind. A list that is longer than `MOST_LISTED` shows that the kind has more. */
  readonly firstPages = new Map<string, Level[]>();
  private readonly names = new Map<string, string | null | undefined>();
  private lookups = 0;

  constructor(
    private readonly api: Api,
    private readonly store: Store,
    private readonly words: Words,
    private readonly changed: () => void,
  ) {}

  /** The kinds of override among which the visitor may choose. */
  get kinds(): Kind[] {
    return (
      this.store.context?.kinds.filter(({ kind, reachable }) => reachable && kind !== 'global' && kind !== 'domain') ??
      []
    );
  }

  /** If a kind's list cannot be loaded, the picker offers the search, which shows the error. */
  refresh(): void {
    for (const { kind } of this.kinds) {
      this.search(kind, '').then(
        (levels) => (this.firstPages.set(kind, levels), this.changed()),
        () => undefined,
      );
    }
  }

  /** Forgets the names, before another domain is shown. */
  clear(): void {
    this.firstPages.clear();
    this.names.clear();
    this.lookups = 0;
  }

  async search(kind: string, text: string): Promise<Level[]> {
    const levels = await this.api.client.listLevels({ kind, search: text, limit: MOST_LISTED + 1 });
    for (const level of levels) this.names.set(levelKey(level), level.name);
    return levels;
  }

  kindName(kind: string): string {
    const { t, language } = this.words;
    if (kind === 'partner' || kind === 'user') return kind === 'user' ? t('User') : t('Partner');
    const label = this.store.context?.kinds.find((each) => each.kind === kind)?.label;
    return language.label(label ?? kind) ?? label ?? wordsOf(kind);
  }

  /** The kind's name as it is written inside a sentence. */
  kindNoun(kind: string): string {
    return this.words.inSentence(this.kindName(kind));
  }

  levelName(level: Level): string {
    const { t } = this.words;
    const { kind, id, name } = level;
    if (!id)
      return isSame(level, GLOBAL) ? t('All domains') : isSame(level, MINE) ? t('My settings') : t('The whole domain');
    const own = kind === 'user' ? this.store.context?.user : kind === 'partner' ? this.store.context?.partner : null;
    const known = name ?? (own?.id === id ? own.name : null) ?? this.names.get(levelKey(level));
    if (known === undefined && this.firstPages.has(kind)) this.lookUp(kind, id);
    return known ?? id;
  }

  private lookUp(kind: string, id: string): void {
    this.names.set(levelKey({ kind, id }), null);
    if (this.kinds.some((each) => each.kind === kind && each.listed) && this.lookups++ < MOST_LOOKUPS)
      this.search(kind, id).then(this.changed, () => undefined);
  }
}
