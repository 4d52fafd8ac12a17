import { html } from 'lit';
import type { SchemaData } from '../../rules';
import { Entries, entriesOf } from '../values/edited-value';
import type { Field } from './field';
import { input } from './input';
import { partView, emptyItem, itemGroup, partField, removeButton } from './parts';

export function recordEditor(field: Field): unknown {
  const schema = field.schema.items as SchemaData;
  const entries = entriesOf(field.value);
  const { t } = field.workspace;
  const heading = schema.label ?? t('Value');
  const empty = emptyItem(schema);

  const row = ([key, value]: Entries['rows'][number], n: number): unknown => {
    const put = (...entry: [string, unknown]): void => field.change(new Entries(entries.with(n, entry)));
    // The id comes from the row's position, because the key changes while it is typed.
    const id = `${field.id}-${n}`;
    const describedBy = `${id}-messages`;
    const place = field.workspace.words.inSentence(t('Row {number}', { number: n + 1 }));
    const part = partField(field, key, schema, `${heading}, ${place}`, value, (next) => put(key, next ?? empty));
    const keyField = {
      ...field,
      id: `${id}-key`,
      label: `${t('Key')}, ${place}`,
      describedBy,
      value: key,
      invalid: entries.findIndex(([other]) => other === key) < n,
      change: (next: unknown) => put(next as string, value === undefined ? empty : value),
    };
    return html`<tr>
      <td data-heading=${t('Key')}>
        ${input(keyField, { text: key, lines: key.includes('\n') ? 2 : undefined, read: String })}
      </td>
      <td data-heading=${heading}>${partView({ ...part, id: `${id}-value`, describedBy })}</td>
      <td class="end">${removeButton(field, place, n, entries.length, () => new Entries(entries.toSpliced(n, 1)))}</td>
    </tr>`;
  };

  const table = html`<table class="rows">
    <thead>
      <tr>
        <th scope="col">${t('Key')}</th>
        <th scope="col">${heading}</th>
        <td class="end"></td>
      </tr>
    </thead>
    <tbody>
      ${entries.map(row)}
    </tbody>
  </table>`;
  return itemGroup(
    field,
    field.workspace.words.inSentence(t('Row')),
    entries.length,
    table,
    () => new Entries([...entries, ['', undefined]]),
  );
}
