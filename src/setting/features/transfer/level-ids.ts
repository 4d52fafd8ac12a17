import { exact } from '../../../rules/decimal';
import type { DomainState } from '../../engine/read/domain-state';
import type { Caller } from '../../model/caller';
import { idAt, isOverride, kindOf, type Level } from '../../model/level';
import type { Pace } from '../../support/pace';
import { isSheetNumber } from './cells/cell';
import { ROUNDED_ID } from './cells/respelling';
import { LONG_NUMBER } from './cells/text-value';
import type { Entry, ParsedFile } from './entry';

const REMEDY = 'Write the id in a cell that is formatted as text, and save the file as XLSX.';

interface IdDoubt {
  message: string;
  /** The levels that the row may mean: those that have overrides, and whose ids a spreadsheet would have turned into the row's id. */
  likely: Level[];
  /** False if the id may well be right. */
  blocks: boolean;
}

/** Notices a partner's or a site's id that a spreadsheet has taken for a number: `007` comes back as `7`. */
export class LevelIds {
  private readonly byNumber = new Map<string, Level[]>();

  constructor(
    private readonly state: DomainState,
    private readonly caller: Caller,
    private readonly format: ParsedFile['format'],
  ) {}

  doubtAbout(level: Level, entry: Entry): IdDoubt | undefined {
    const cell = entry.levelId ?? entry.partnerDomainId;
    const number = isSheetNumber(cell) ? cell : undefined;
    if (!isOverride(level) || !cell || (!number && this.format !== 'csv')) return undefined;
    const [kind, id] = [kindOf(level), idAt(level) as string];
    const known = this.state.rowsAt(level).size > 0;
    // An id with leading zeros has not lost them, and text that equals a known level's id means that level.
    if (/^0\d+$/.test(id) || (known && !number)) return undefined;

    const key = numberKey(kind, number ? String(number.value) : id);
    const likely = this.byNumber.get(key ?? '')?.filter((other) => other !== level) ?? [];
    if (likely.length > 0) {
      const ids = likely.slice(0, 3).map(idAt).join(' or ');
      const message = `The ${kind} ${id} is probably ${ids}, as a spreadsheet has made a number of it. ${REMEDY}`;
      return { message, likely: known ? [level, ...likely] : likely, blocks: true };
    }
    if (known) return undefined;
    const altered = number
      ? Math.abs(number.value) >= LONG_NUMBER || ['date', 'time', 'scientific'].includes(number.format)
      : ROUNDED_ID.test(id);
    const changed = `A spreadsheet has probably changed the id of the ${kind} ${id}. ${REMEDY}`;
    if (altered) return { message: changed, likely, blocks: true };
    const message = `The ${kind} ${id} is new here, and its cell is a number, which has no leading zeros. Check that the id is whole.`;
    return number && { message, likely, blocks: false };
  }

  /** Indexes the stored levels by the numbers that a spreadsheet would make of their ids. Call this before `doubtAbout`. */
  prepare(pace: Pace): Promise<void> {
    return pace.each(this.state.overrides.levels.after(), (level) => {
      if (!this.caller.reaches(level)) return;
      // Excel cuts off the digits that it cannot keep, and LibreOffice rounds them.
      for (const key of new Set([0, 1].map((rounding) => numberKey(kindOf(level), idAt(level) as string, rounding)))) {
        const levels = key ? (this.byNumber.get(key) ?? []) : [];
        if (key) this.byNumber.set(key, levels);
        levels.push(level);
      }
    });
  }
}

function numberKey(kind: string, id: string, rounding = 1): string | undefined {
  if (!/^\+?\d{1,100}(\.\d{1,100})?(e\+?\d{1,2})?$/i.test(id)) return undefined;
  const kept = exact(id.replace(/^\+/, '')).prec(15, rounding as 0 | 1);
  return `${kind} ${kept.toString()}`;
}
