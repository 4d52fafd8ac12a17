// What the sheets of a workbook share.
import { posix } from 'node:path';
import { badFile } from '../entry';
import { hidesText } from './number-cell';
import type { Parts } from './unpack';
import { isTrue, readXml, unescaped } from './xml';

const MOST_TEXTS = 4_000_000;
/** Excel's own limit is 65,490. */
const MOST_STYLES = 100_000;

export interface Workbook {
  /** The sheets that are visible and have cells, in the order of their tabs. */
  sheets: { name: string; xml: Buffer }[];
  texts: string[];
  /** The number format of each style: its code, or the id of a built-in one. */
  formats: (string | number)[];
  /** The styles whose format shows nothing of a text, or something else in its place. */
  hidingText: ReadonlySet<number>;
  date1904: boolean;
  /** The program that wrote the workbook has not worked out the formulas, and asks whoever opens it to do so. */
  uncalculated: boolean;
}

interface Relationship {
  /** The last word of its type, such as `worksheet`. */
  type: string;
  path: string;
}

/** Returns undefined if the archive is not a workbook. */
export async function openWorkbook(parts: Parts): Promise<Workbook | undefined> {
  const main = findPath(await readRelationships(parts, ''), 'officeDocument') ?? 'xl/workbook.xml';
  const xml = parts.get(main);
  if (!xml?.length || /^(word|ppt)\//.test(main)) return undefined;
  const related = await readRelationships(parts, main);
  const formats = await readFormats(parts.get(findPath(related, 'styles') ?? ''));
  const workbook: Workbook = {
    sheets: [],
    texts: await readTexts(parts.get(findPath(related, 'sharedStrings') ?? '')),
    formats,
    hidingText: new Set(formats.flatMap((code, style) => (typeof code === 'string' && hidesText(code) ? style : []))),
    date1904: false,
    uncalculated: false,
  };
  await readXml(xml, {
    open(element, attributes, parent) {
      if (element === 'workbookPr' && parent === 'workbook') workbook.date1904 = isTrue(attributes.date1904);
      if (element === 'calcPr') workbook.uncalculated = isTrue(attributes.fullCalcOnLoad);
      if (element !== 'sheet' || (attributes.state ?? 'visible') !== 'visible') return;
      const id = Object.entries(attributes).find(([name]) => name.endsWith(':id'))?.[1] ?? '';
      const { type, path = '' } = related.get(id) ?? {};
      if (type !== undefined && type !== 'worksheet') return;
      const sheet = parts.get(path);
      // A missing sheet is an error. If it were passed over, another sheet would be read in its place.
      if (!sheet || workbook.sheets.some((other) => other.xml === sheet))
        throw new Error('A sheet has no part of its own.');
      workbook.sheets.push({ name: attributes.name ?? '', xml: sheet });
    },
  });
  return workbook;
}

const findPath = (all: ReadonlyMap<string, Relationship>, wanted: string): string | undefined =>
  [...all.values()].find(({ type }) => type === wanted)?.path;

async function readRelationships(parts: Parts, source: string): Promise<Map<string, Relationship>> {
  const found = new Map<string, Relationship>();
  const folder = posix.dirname(source);
  const xml = parts.get(posix.join(folder, '_rels', `${posix.basename(source)}.rels`));
  await readXml(xml, {
    open(element, { Id = '', Type = '', Target = '' }) {
      if (element !== 'Relationship' || found.size > parts.size * 2) return;
      const path = posix.resolve('/', folder, Target.replaceAll('\\', '/')).slice(1).toLowerCase();
      found.set(Id, { type: posix.basename(Type), path });
    },
  });
  return found;
}

async function readTexts(xml: Buffer | undefined): Promise<string[]> {
  const texts: string[] = [];
  let text = '';
  await readXml(xml, {
    open(element) {
      if (element === 'si') text = '';
    },
    close(element, content) {
      if (element === 't') text += content;
      if (element !== 'si') return;
      if (texts.push(unescaped(text)) > MOST_TEXTS) throw badFile(`A workbook may have at most ${MOST_TEXTS} texts.`);
    },
  });
  return texts;
}

async function readFormats(xml: Buffer | undefined): Promise<Workbook['formats']> {
  const codes = new Map<number, string>();
  const ids: number[] = [];
  await readXml(xml, {
    open(element, { numFmtId = '0', formatCode = 'General' }, parent) {
      if (element === 'numFmt' && parent === 'numFmts') codes.set(Number(numFmtId), formatCode);
      if (element === 'xf' && parent === 'cellXfs') ids.push(Number(numFmtId));
      if (codes.size + ids.length > MOST_STYLES) throw badFile(`A workbook may have at most ${MOST_STYLES} styles.`);
    },
  });
  return ids.map((id) => codes.get(id) ?? id);
}
