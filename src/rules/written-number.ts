// Numbers as people write them: 2,5 and 1.234,5 and 1 000.

/** Its one separator may be a point or may group thousands. */
export const ONE_GROUP = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

const WRITTEN = /^(-?\d+|-?[1-9]\d{0,2}([ .,'’])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?$/;

export interface WrittenNumber {
  /** The sign and the digits before the decimal mark. */
  whole: string;
  /** What separates its thousands. */
  group: string | undefined;
  mark: string | undefined;
  fraction: string | undefined;
}

/** With a plain minus, no plus, and a zero before a leading decimal mark. */
export function tidyNumber(text: string): string {
  return text
    .replace(/^\u2212/, '-')
    .replace(/^\+/, '')
    .replace(/^(-?)([.,]\d)/, (_, sign: string, rest: string) => `${sign}0${rest}`);
}

/** Undefined for text that is no number. Ask `ONE_GROUP` first: this would take its separator for the decimal mark. */
export function splitNumber(text: string): WrittenNumber | undefined {
  const [, before, group, mark, fraction] = WRITTEN.exec(text) ?? [];
  if (before === undefined || (group && group === mark)) return undefined;
  return { whole: group ? before.replaceAll(group, '') : before, group, mark, fraction };
}
