// Numbers as people write them: 2,5 and 1.234,5 and 1 000.

/** A number such as 1,250, whose only separator may be a decimal mark or may group thousands. */
export const ONE_GROUP = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

const WRITTEN = /^(-?\d+|-?[1-9]\d{0,2}([ .,'’])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?$/;

export interface WrittenNumber {
  /** The sign and the digits before the decimal mark. */
  whole: string;
  /** The character that separates the thousands. */
  group: string | undefined;
  mark: string | undefined;
  fraction: string | undefined;
}

/** Rewrites a number with a plain minus, with no plus, and with a zero before a leading decimal mark. */
export function tidyNumber(text: string): string {
  return text
    .replace(/^\u2212/, '-')
    .replace(/^\+/, '')
    .replace(/^(-?)([.,]\d)/, (_, sign: string, rest: string) => `${sign}0${rest}`);
}

/** Returns undefined if the text is not a number. Test `ONE_GROUP` first, as this function reads the comma of 1,250 as a decimal mark. */
export function splitNumber(text: string): WrittenNumber | undefined {
  const [, before, group, mark, fraction] = WRITTEN.exec(text) ?? [];
  if (before === undefined || (group && group === mark)) return undefined;
  return { whole: group ? before.replaceAll(group, '') : before, group, mark, fraction };
}
