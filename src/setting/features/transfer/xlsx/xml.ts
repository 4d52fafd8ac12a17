import { setImmediate } from 'node:timers/promises';
import { SaxesParser } from 'saxes';
import { detectUnicodeEncoding } from '../../../support/text-encoding';
import { badFile } from '../entry';

const STEP_BYTES = 256 * 1024;
/** The most bytes from one tag to the next. A cell holds 32,767 characters at most. */
const LONGEST_STRETCH = 2 * STEP_BYTES;
const DEEPEST = 100;

/** Inside a cell or a shared text, these children make up what the cell shows. Any other child, such as a phonetic reading, is unseen. */
const SHOWN_CHILDREN = new Map<string | undefined, readonly string[]>([
  ['c', ['f', 'v', 'is']],
  ['is', ['t', 'r']],
  ['si', ['t', 'r']],
  ['r', ['t']],
  ['t', []],
  ['v', []],
  ['f', []],
]);

const isWrapper = (name: string): boolean => name === 'AlternateContent' || name === 'Fallback';

function isUnseen(name: string, parent: string | undefined): boolean {
  if (name === 'Choice' || name === 'extLst' || name === 'rPh') return true;
  return !isWrapper(name) && SHOWN_CHILDREN.get(parent)?.includes(name) === false;
}

export type Attributes = Readonly<Record<string, string | undefined>>;

/**
 * Elements are named without their prefix, as each program chooses its own. A program may wrap any element in `AlternateContent`, with a
 * `Choice` for its own extensions and a `Fallback` for other readers. The visitor gets the fallback's content in that place, and never gets
 * an extension or anything that a cell carries unseen.
 */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes, parent: string | undefined): void;
  /** `text` is what stood since the last tag. */
  close?(name: string, text: string): void;
  /** Called between steps. True ends the reading. */
  done?(): boolean;
}

/** Reads in steps and builds no tree, so that a large part holds up no other request and takes little memory. A missing part is empty. */
export async function readXml(whole: Buffer | undefined, visitor: XmlVisitor): Promise<void> {
  if (!whole) return;
  const encoding = detectUnicodeEncoding(whole);
  // What follows the last tag means nothing.
  const bytes = encoding === 'utf-8' ? whole.subarray(0, whole.lastIndexOf('>') + 1) : whole;
  const decoder = new TextDecoder(encoding, { fatal: true });
  const parser = new SaxesParser({ position: false, xmlns: false });
  const open: string[] = [];
  /** For each open element, the parent of its children as the visitor sees it. */
  const parents: (string | undefined)[] = [];
  /** `unseen` counts the open elements from the outermost unseen one down. `stretch` estimates the bytes that have been read since the last tag. */
  let [text, stretch, unseen] = ['', 0, 0];
  const addText = (more: string): void => {
    if (unseen === 0) text += more;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('comment', () => {
    // Text that goes on after a comment still counts.
    text = text.trim() && text;
    stretch = text.length;
  });
  parser.on('opentag', (tag) => {
    const [name, parent] = [tag.name.slice(tag.name.indexOf(':') + 1), parents.at(-1)];
    if (unseen > 0 || isUnseen(name, parent)) {
      unseen++;
    } else {
      visitor.open?.(name, tag.attributes, parent);
      text = '';
    }
    parents.push(isWrapper(name) ? parent : name);
    if (open.push(name) > DEEPEST) throw new Error('The XML is nested too deep.');
    stretch = text.length;
  });
  parser.on('closetag', () => {
    const name = open.pop() as string;
    parents.pop();
    if (unseen > 0) {
      unseen--;
    } else {
      visitor.close?.(name, text);
      text = '';
    }
  });
  for (let at = 0; at < bytes.length; at += STEP_BYTES) {
    if (at > 0) await setImmediate();
    parser.write(decoder.decode(bytes.subarray(at, at + STEP_BYTES), { stream: true }));
    if (visitor.done?.()) return;
    if ((stretch += STEP_BYTES) > LONGEST_STRETCH + STEP_BYTES)
      throw badFile('The workbook has a cell that is longer than a spreadsheet allows.');
  }
  parser.close();
}

/** Decodes escapes such as `_x0001_`, for what XML cannot hold. An escaped carriage return before a line feed is part of that line break. */
export function unescaped(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replaceAll(/_x([\dA-Fa-f]{4})_(?=(\n?))/g, (_, code: string, feed: string) =>
    feed && code.toUpperCase() === '000D' ? '' : String.fromCharCode(Number.parseInt(code, 16)),
  );
}

export const isTrue = (attribute: string | undefined): boolean => attribute === '1' || attribute === 'true';
