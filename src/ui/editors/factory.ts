import type { ValueType } from '../../rules';
import { isRecord } from '../../rules/objects';
import type { Editor } from '../types';
import { entriesOf, MOST_ITEMS, TypedJson } from '../values/edited-value';
import { toPlainJson, withUntouchedParts } from '../values/plain-value';
import { datetimeEditor } from './datetime';
import { durationEditor } from './duration';
import type { Field } from './field';
import { withUnit } from './input';
import { mediaEditor } from './media';
import { recordEditor } from './record';
import {
  colorEditor,
  dateEditor,
  decimalEditor,
  jsonEditor,
  multiSelectEditor,
  numberEditor,
  radioEditor,
  selectEditor,
  switchEditor,
  textEditor,
  timeEditor,
} from './scalars';
import { listEditor, objectEditor } from './structured';
import { suggestionBox, takesSuggestions } from './suggestions';

const BUILT_IN: Record<ValueType, (field: Field) => unknown> = {
  text: textEditor,
  integer: numberEditor,
  number: numberEditor,
  boolean: switchEditor,
  select: selectEditor,
  radio: radioEditor,
  date: dateEditor,
  datetime: datetimeEditor,
  time: timeEditor,
  duration: durationEditor,
  decimal: decimalEditor,
  color: colorEditor,
  multiselect: multiSelectEditor,
  json: jsonEditor,
  file: mediaEditor,
  image: mediaEditor,
  video: mediaEditor,
  audio: mediaEditor,
  signature: mediaEditor,
  object: (field) => (field.schema.properties ? objectEditor : jsonEditor)(field),
  array: (field) => (field.schema.items && fitsForm(field.value) ? listEditor : jsonEditor)(field),
  record: (field) => (field.schema.items && fitsTable(field.value) ? recordEditor : jsonEditor)(field),
};

const registered: Editor[] = [];

/** Tells the editors on the page to draw again. */
export const editorEvents = new EventTarget();

export function addEditor(editor: Editor): void {
  registered.unshift(editor);
  editorEvents.dispatchEvent(new Event('change'));
}

export const editorCount = (): number => registered.length;

/** The one place that chooses an editor, for a setting and for each part of one. */
export function draw(field: Field): unknown {
  const { name, path, schema, id, label, describedBy, invalid, disabled } = field;
  const value = registered.length > 0 ? toPlainJson(field.value) : undefined;
  const change = (next: unknown): void => field.change(withUntouchedParts(field.value, next));
  for (const editor of registered) {
    const drawn = editor({ name, path, schema, value, id, label, describedBy, invalid, disabled, change });
    if (drawn !== undefined) return drawn;
  }
  return takesSuggestions(field) ? withUnit(suggestionBox(field), field.unit) : BUILT_IN[schema.type](field);
}

function fitsForm(value: unknown): boolean {
  return value === undefined || (Array.isArray(value) && value.length <= MOST_ITEMS);
}

function fitsTable(value: unknown): boolean {
  return (
    value === undefined || (isRecord(value) && !(value instanceof TypedJson) && entriesOf(value).length <= MOST_ITEMS)
  );
}
