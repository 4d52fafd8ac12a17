const KEYS = ['view', 'category', 'q', 'only', 'partner', 'level', 'setting'] as const;

/**
 * Where the visitor is on the page. `view` is `history`, `files` or `audit`, and is absent for the settings. `only` is `changed` or
 * `invalid`. `level` is `global`, `mine`, or a kind and an id, as in `site:kl`.
 */
export type Place = Partial<Record<(typeof KEYS)[number], string>>;

export function parseFragment(fragment: string): Place {
  const given = new URLSearchParams(fragment.replace(/^#/, ''));
  return Object.fromEntries(KEYS.map((key) => [key, given.get(key) || undefined]));
}

export function toFragment(place: Place): string {
  return `#${new URLSearchParams(KEYS.flatMap((key) => (place[key] ? [[key, place[key]]] : []))).toString()}`;
}
