// Numbers as people write them: 2,5 and 1.234,5 and 1 000.
import { ambiguous, type Reading } from './cell';

/** Its one separator may be a point or may group thousands. */
export const ONE_GROUP = /^[-+]?[1-9]\d{0,2}[.,]\d{3}$/;

const WRITTEN = /^(-?\d+|-?[1-9]\d{0,2}([ .,'’])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?$/;

/** Undefined for text that is no number. */
export function readNumber(given: string, whole: boolean): Reading | undefined {
  const text = given
    .replace(/^\u2212/, '-')
    .replace(/^\+/, '')
    .replace(/^(-?)([.,]\d)/, (_, sign: string, rest: string) => `${sign}0${rest}`);
  if (ONE_GROUP.test(text)) {
    const [large, small] = [text.replace(/[.,]/, ''), text.replace(',', '.').replace(/\.?0+$/, '')];
    const plainly = small === text.replace(',', '.') ? `${small}0` : small;
    return ambiguous(`${text} could mean ${large} or ${small}. Write ${large}, or ${plainly}`);
  }
  const [, before, group, point, fraction] = WRITTEN.exec(text) ?? [];
  if (before === undefined || (group && group === point)) return undefined;
  const digits = group ? before.replaceAll(group, '') : before;
  return { text: fraction === undefined || (whole && Number(fraction) === 0) ? digits : `${digits}.${fraction}` };
}

/** The decimal mark that a number shows beyond doubt, if it does. */
export function decimalMarkOf(text: string): string | undefined {
  const [, , group, point] = (!ONE_GROUP.test(text) && WRITTEN.exec(text)) || [];
  return point ?? (group === '.' ? ',' : group === ',' ? '.' : undefined);
}
