// YAML reads 19.90 as the float 19.9, and a long amount as another number. A decimal needs the digits as they are written.
import { type Document, visit } from 'yaml';
import { isDecimal } from '../rules/decimal';
import { isRecord, own } from '../rules/objects';
import { precisionLoss } from '../rules/precision';
import { partOf, type SchemaData } from '../rules/schema-data';

/** A number that would not come back from a float as plain digits with the same value. */
export function isAlteredAsFloat(written: string): boolean {
  return isDecimal(written) && (precisionLoss(written) !== undefined || String(Number(written)).includes('e'));
}

/** The document's content, with numbers as the text that the file has for them. */
export function withNumbersAsText(document: Document, which: (written: string) => boolean = () => true): unknown {
  const copy = document.clone();
  visit(copy, {
    Scalar(_, node) {
      if (typeof node.value === 'number' && which(node.source ?? '')) node.value = node.source;
    },
  });
  return copy.toJS();
}

/** A default from a file, with the written text of each decimal. So has each duration, where a bare number must be refused. */
export function asWritten(schema: SchemaData | undefined, read: unknown, written: unknown): unknown {
  if (schema?.type === 'decimal' || schema?.type === 'duration') return typeof read === 'number' ? written : read;
  if (!schema?.items && !schema?.properties) return read;
  const part = (key: string, value: unknown): unknown =>
    asWritten(partOf(schema, key), value, own(written as Record<string, unknown>, key));
  if (Array.isArray(read)) return read.map((item, n) => part(String(n), item));
  return isRecord(read)
    ? Object.fromEntries(Object.entries(read).map(([key, value]) => [key, part(key, value)]))
    : read;
}
