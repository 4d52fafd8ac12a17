import { valueKey } from './identity';
import { partOf, type SchemaData } from './schema-data';
import { fromText } from './text';

/** The dates in the text that a write replaces. Rules that compare with `now` or `today` do not judge those dates again. */
export class EarlierDates {
  private readonly byPlace = new Map<SchemaData, Set<string>>();

  constructor(schema: SchemaData, text: string, jsonDepth: number | undefined) {
    this.gather(schema, fromText(schema, text, jsonDepth).value);
  }

  /** All items of a list count as one place, because a date's position may change when another item is added. */
  has(place: SchemaData, value: unknown): boolean {
    return this.byPlace.get(place)?.has(valueKey(place, value)) === true;
  }

  private gather(schema: SchemaData | undefined, value: unknown): void {
    if (!schema || value === null || value === undefined) return;
    if (schema.type === 'date' || schema.type === 'datetime') {
      this.byPlace.set(schema, (this.byPlace.get(schema) ?? new Set<string>()).add(valueKey(schema, value)));
    } else if (typeof value === 'object') {
      for (const [key, part] of Object.entries(value)) this.gather(partOf(schema, key), part);
    }
  }
}
