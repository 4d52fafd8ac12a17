import { setImmediate } from 'node:timers/promises';
import { SaxesParser } from 'saxes';
import { unicodeEncodingOf } from '../../core/text-encoding';
import { badFile } from '../entry';

const STEP_BYTES = 256 * 1024;
/** From one tag to the next. A cell holds 32,767 characters at most. */
const LONGEST_STRETCH = 2 * STEP_BYTES;
const DEEPEST = 100;

export type Attributes = Readonly<Record<string, string | undefined>>;

/**
 * Elements are named without their prefix, as writers choose their own. A writer may wrap any element in `AlternateContent`, with a
 * `Choice` for its own extensions and a `Fallback` for other readers. The visitor gets the fallback's content in that place.
 */
export interface XmlVisitor {
  open?(name: string, attributes: Attributes, parent: string | undefined): void;
  /** `text` is what stood since the last tag. */
  close?(name: string, text: string, parent: string | undefined): void;
  /** Asked between steps. */
  done?(): boolean;
}

/** Reads in steps and builds no tree, so that a large part holds up no other request and takes little memory. */
export async function readXml(whole: Buffer, visitor: XmlVisitor): Promise<void> {
  const encoding = unicodeEncodingOf(whole);
  // What follows the last tag means nothing.
  const bytes = encoding === 'utf-8' ? whole.subarray(0, whole.lastIndexOf('>') + 1) : whole;
  const decoder = new TextDecoder(encoding, { fatal: true });
  const parser = new SaxesParser({ position: false, xmlns: false });
  const open: string[] = [];
  /** For each open element, the parent of its children as the visitor sees it. */
  const parents: (string | undefined)[] = [];
  let [text, stretch, choices] = ['', 0, 0];
  parser.on('text', (more) => (text += more));
  parser.on('cdata', (more) => (text += more));
  parser.on('comment', () => {
    // Text that goes on after a comment still counts.
    text = text.trim() && text;
    stretch = text.length;
  });
  parser.on('opentag', (tag) => {
    const name = tag.name.slice(tag.name.indexOf(':') + 1);
    if (name === 'Choice') choices++;
    if (choices === 0) visitor.open?.(name, tag.attributes, parents.at(-1));
    parents.push(name === 'AlternateContent' || name === 'Fallback' ? parents.at(-1) : name);
    if (open.push(name) > DEEPEST) throw new Error('The XML is nested too deep.');
    text = '';
    stretch = 0;
  });
  parser.on('closetag', () => {
    const name = open.pop() as string;
    parents.pop();
    if (choices === 0) visitor.close?.(name, text, parents.at(-1));
    if (name === 'Choice') choices--;
    text = '';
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

/** A workbook writes what XML cannot hold as `_x0001_`. A carriage return so written before a line feed is a part of that break. */
export function unescaped(text: string): string {
  if (!text.includes('_x')) return text;
  return text.replaceAll(/_x([\dA-Fa-f]{4})_(?=(\n?))/g, (_, code: string, feed: string) =>
    feed && code.toUpperCase() === '000D' ? '' : String.fromCharCode(Number.parseInt(code, 16)),
  );
}

export const isTrue = (attribute: string | undefined): boolean => attribute === '1' || attribute === 'true';
