import { html, nothing } from 'lit';
import type { SchemaData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { own } from '../../rules/objects';
import { wordsOf } from '../../rules/translations';
import { entriesOf } from '../values/edited-value';
import type { Field } from './field';
import { partView, emptyItem, itemGroup, partField, removeButton } from './parts';

function propertyFields(field: Field, toLabel: (label: string) => string): Field[] {
  const { properties = {} } = field.schema;
  const record = Object.fromEntries(entriesOf(field.value));
  // Keys keep their order, which may carry meaning. An edit drops the keys that the form does not show, as nobody could correct them.
  // An edit also drops empty text that the rules refuse, because the visitor cannot clear a field that is already empty.
  const known = Object.fromEntries(
    Object.entries(record).filter(
      ([key, value]) => own(properties, key) && !(value === '' && isBlank(own(properties, key), '')),
    ),
  );
  return Object.entries(properties).map(([key, schema]) =>
    partField(field, key, schema, toLabel(schema.label ?? wordsOf(key)), own(record, key), (value) => {
      const next = { ...known, [key]: value };
      field.change(Object.values(next).some((part) => part !== undefined) ? next : undefined);
    }),
  );
}

export function objectEditor(field: Field): unknown {
  return html`<div
    id=${field.id}
    class="form"
    role="group"
    aria-label=${field.label}
    aria-describedby=${field.describedBy}
  >
    ${propertyFields(field, (label) => label).map(
      (part) =>
        html`<div class="property">
          <label for=${part.id}>${part.label}</label>
          ${partView(part)} ${part.schema.description ? html`<p class="hint">${part.schema.description}</p>` : nothing}
        </div>`,
    )}
  </div>`;
}

export function listEditor(field: Field): unknown {
  const schema = field.schema.items as SchemaData;
  const list: unknown[] = Array.isArray(field.value) ? field.value : [];
  const { t } = field.workspace;
  const noun = field.workspace.words.inSentence(schema.label ?? (schema.properties ? t('Row') : t('Item')));
  const empty = emptyItem(schema);
  const items = list.map((item, n) =>
    partField(field, String(n), schema, `${wordsOf(noun)} ${n + 1}`, item, (value) =>
      field.change(list.with(n, value ?? empty)),
    ),
  );
  const remover = (n: number): unknown =>
    removeButton(field, `${noun} ${n + 1}`, n, list.length, () => list.toSpliced(n, 1));
  const rows =
    schema.properties && items.length > 0
      ? table(items, remover)
      : items.map(
          (item, n) =>
            html`<div class="item">
              <div>${partView(item)}</div>
              ${remover(n)}
            </div>`,
        );
  return itemGroup(field, noun, list.length, rows, () => [...list, empty]);
}

function table(items: Field[], remover: (n: number) => unknown): unknown {
  const headings = propertyFields(items[0] as Field, (label) => label).map(({ label }) => label);
  return html`<table class="rows">
    <thead>
      <tr>
        ${headings.map((heading) => html`<th scope="col">${heading}</th>`)}
        <td class="end"></td>
      </tr>
    </thead>
    <tbody>
      ${items.map(
        (item, n) =>
          html`<tr>
            ${propertyFields(item, (label) => `${label}, ${item.workspace.words.inSentence(item.label)}`).map((cell, column) => html`<td data-heading=${headings[column] ?? ''}>${partView(cell)}</td>`)}
            <td class="end">${remover(n)}</td>
          </tr>`,
      )}
    </tbody>
  </table>`;
}
