const KEYS = ['view', 'category', 'q', 'only', 'partner', 'level', 'setting'] as const;

/**
 * Where the user is. `view` is history, files or audit, else the settings. `only` is changed or invalid. `level` is
 * global, mine, or as in `site:kl`.
 */
export type Place = Partial<Record<(typeof KEYS)[number], string>>;

export function placeOf(fragment: string): Place {
  const given = new URLSearchParams(fragment.replace(/^#/, ''));
  return Object.fromEntries(KEYS.map((key) => [key, given.get(key) || undefined]));
}

export function fragmentOf(place: Place): string {
  return `#${new URLSearchParams(KEYS.flatMap((key) => (place[key] ? [[key, place[key]]] : []))).toString()}`;
}
