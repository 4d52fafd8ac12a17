import type { ValueType } from '../../rules';
import type { Editor } from '../types';
import type { Field } from './field';
import { mediaEditor } from './media';
import {
  dateEditor,
  datetimeEditor,
  jsonEditor,
  numberEditor,
  radioEditor,
  selectEditor,
  switchEditor,
  textEditor,
} from './scalars';
import { listEditor, MOST_ITEMS, objectEditor } from './structured';

const BUILT_IN: Record<ValueType, (field: Field) => unknown> = {
  text: textEditor,
  integer: numberEditor,
  number: numberEditor,
  boolean: switchEditor,
  select: selectEditor,
  radio: radioEditor,
  date: dateEditor,
  datetime: datetimeEditor,
  time: textEditor,
  duration: textEditor,
  decimal: textEditor,
  color: textEditor,
  multiselect: jsonEditor,
  record: jsonEditor,
  json: jsonEditor,
  file: mediaEditor,
  image: mediaEditor,
  video: mediaEditor,
  audio: mediaEditor,
  signature: mediaEditor,
  object: (field) => (field.schema.properties ? objectEditor : jsonEditor)(field),
  array: (field) => (field.schema.items && fitsForm(field.value) ? listEditor : jsonEditor)(field),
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
  const { name, path, schema, value, id, label, describedBy, invalid, disabled, change } = field;
  for (const editor of registered) {
    const drawn = editor({ name, path, schema, value, id, label, describedBy, invalid, disabled, change });
    if (drawn !== undefined) return drawn;
  }
  return BUILT_IN[schema.type](field);
}

function fitsForm(value: unknown): boolean {
  return value === undefined || (Array.isArray(value) && value.length <= MOST_ITEMS);
}
