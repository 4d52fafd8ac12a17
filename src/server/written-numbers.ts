// YAML reads 01234 as 1234, +49 as 49 and 19.90 as 19.9. Only a number's place in the file says whether its text or its value is meant.
import { type Document, visit } from 'yaml';

/** Stands in a file's content for a number, or for a truth value in another spelling than `true` or `false`. */
export class Written {
  constructor(
    readonly source: string,
    readonly value: number | boolean,
  ) {}
}

/** Returns the document's content with a `Written` in the place of each such value, also where an alias or a merge repeats it. */
export function readContent(document: Document): unknown {
  visit(document, {
    Scalar(_, node) {
      const { value, source = String(value) } = node;
      if (typeof value === 'number' || (typeof value === 'boolean' && source !== String(value)))
        node.value = new Written(source, value);
    },
  });
  return document.toJS();
}

/** Copies a list or a mapping with each of its parts replaced. Anything else comes back as it is. */
export function mapParts(content: unknown, replace: (part: unknown, key: string) => unknown): unknown {
  if (Array.isArray(content)) return content.map((item, n) => replace(item, String(n)));
  if (typeof content !== 'object' || content === null || Object.getPrototypeOf(content) !== Object.prototype)
    return content;
  return Object.fromEntries(Object.entries(content).map(([key, part]) => [key, replace(part, key)]));
}

/** Copies content with each number as the text that the file has for it. */
export function withNumbersAsText<T>(content: T): T {
  if (!(content instanceof Written)) return mapParts(content, withNumbersAsText) as T;
  return (typeof content.value === 'number' ? content.source : content.value) as T;
}

/** Returns the value as YAML itself reads it. */
export function yamlValue<T>(given: T): T {
  return given instanceof Written ? (given.value as T) : given;
}
