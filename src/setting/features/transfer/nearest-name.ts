import { outlineOf } from '../../engine/registry/lookalikes';

/** Only this many candidates are compared letter by letter. If all were compared, a large import would hold its domain's lock for minutes. */
const SHORTLIST = 8;
const LONGEST = 100;

interface Candidate {
  name: string;
  outline: string;
  pairs: number;
}

/** Finds the name that is fewest typing mistakes away from a text. */
export class NearestName {
  private readonly candidates: Candidate[] = [];
  /** For each pair of adjacent letters, the places of the candidates that have it. */
  private readonly byPair = new Map<string, number[]>();

  /** @param text - The name itself, or its label. */
  add(text: string, name: string): void {
    const outline = outlineOf(text).slice(0, LONGEST);
    const pairs = pairsIn(outline);
    const place = this.candidates.push({ name, outline, pairs: pairs.size }) - 1;
    for (const pair of pairs) {
      const places = this.byPair.get(pair) ?? [];
      this.byPair.set(pair, places);
      places.push(place);
    }
  }

  /** Returns undefined if no name has been added. */
  find(text: string): { name: string; mistakes: number } | undefined {
    const outline = outlineOf(text.slice(0, 10 * LONGEST)).slice(0, LONGEST);
    let best: { name: string; mistakes: number } | undefined;
    for (const candidate of this.shortlistFor(outline)) {
      const mistakes = mistakesBetween(outline, candidate.outline);
      if (!best || mistakes < best.mistakes) best = { name: candidate.name, mistakes };
    }
    return best;
  }

  /** The candidates that share the largest part of their pairs with the outline, the best first. */
  private shortlistFor(outline: string): Candidate[] {
    const pairs = pairsIn(outline);
    const shared = new Uint8Array(this.candidates.length);
    for (const pair of pairs) for (const place of this.byPair.get(pair) ?? []) (shared[place] as number)++;
    const best: { candidate: Candidate; score: number }[] = [];
    this.candidates.forEach((candidate, place) => {
      const score = (shared[place] as number) / (pairs.size + candidate.pairs);
      if (score <= (best[SHORTLIST - 1]?.score ?? -1)) return;
      best.splice(best.findLastIndex((other) => other.score >= score) + 1, 0, { candidate, score });
      best.length = Math.min(best.length, SHORTLIST);
    });
    return best.map(({ candidate }) => candidate);
  }
}

/** The first and the last letter each make a pair with a space, so that a short name has pairs too. */
function pairsIn(outline: string): Set<string> {
  const padded = ` ${outline} `;
  const pairs = new Set<string>();
  for (let at = 1; at < padded.length; at++) pairs.add(padded.slice(at - 1, at + 1));
  return pairs;
}

/** Counts the letters that are missing, extra, wrong, or swapped with the next one. */
function mistakesBetween(a: string, b: string): number {
  let older = new Uint8Array(b.length + 1);
  let previous = older.map((_, column) => column);
  let current = older.slice();
  for (let row = 1; row <= a.length; row++) {
    current[0] = row;
    for (let column = 1; column <= b.length; column++) {
      const swapped = row > 1 && column > 1 && a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      current[column] = Math.min(
        (previous[column] as number) + 1,
        (current[column - 1] as number) + 1,
        (previous[column - 1] as number) + Number(a[row - 1] !== b[column - 1]),
        swapped ? (older[column - 2] as number) + 1 : LONGEST,
      );
    }
    [older, previous, current] = [previous, current, older];
  }
  return previous[b.length] as number;
}
