import { html, nothing } from 'lit';
import type { SchemaData } from '../../rules';
import { isBlank } from '../../rules/blank';
import { isRecord, own } from '../../rules/objects';
import { isBlocker } from '../state/model';
import { wordsOf } from '../state/values';
import { icon } from '../views/icons';
import { messages } from '../views/parts';
import type { Field } from './field';

/** Past this, a control for each item would make the page slow, and the list is edited as JSON. */
export const MOST_ITEMS = 200;

function partOf(
  field: Field,
  key: string,
  schema: SchemaData,
  label: string,
  value: unknown,
  change: Field['change'],
): Field {
  const path = [...field.path, key];
  const id = `${field.id}-${encodeURIComponent(key)}`;
  const invalid = issuesAt(field, path).some(isBlocker);
  return {
    ...field,
    id,
    path,
    schema,
    label,
    value: value ?? undefined,
    change,
    invalid,
    unit: schema.unit,
    describedBy: `${id}-messages`,
  };
}

function issuesAt({ issues }: Field, path: readonly string[]): Field['issues'] {
  return issues.filter((issue) => issue.path.length === path.length && issue.path.every((key, n) => key === path[n]));
}

/** Whether some editor inside will show an issue with this path. */
export function hasEditorAt(
  schema: SchemaData | undefined,
  value: unknown,
  [key, ...rest]: readonly string[],
): boolean {
  if (!schema || key === undefined) return schema !== undefined;
  // A table has no place for what is said of a whole row.
  if (schema.items?.properties && rest.length === 0) return false;
  if (schema.items && !(Array.isArray(value) && value.length <= MOST_ITEMS)) return false;
  return hasEditorAt(
    schema.items ?? own(schema.properties, key),
    own((value ?? {}) as Record<string, unknown>, key),
    rest,
  );
}

function drawn(part: Field): unknown {
  // The message stands at its field, so it needs only the last step of the way there.
  const here = issuesAt(part, part.path).map((issue) => ({
    ...issue,
    message: (issue.message.split(': ').slice(part.path.length).join(': ') || issue.message).replace(/^./, (first) =>
      first.toUpperCase(),
    ),
  }));
  return html`${part.draw(part)}${messages(part.workspace, here, part.describedBy)}`;
}

function propertiesOf(field: Field, labelOf: (label: string) => string): Field[] {
  const { properties = {} } = field.schema;
  const record = isRecord(field.value) ? field.value : {};
  // Keys keep their order, which may carry meaning. Those that the form does not show could never be mended, so they go.
  // So does empty text that its rules refuse: its field is empty already, and cannot be cleared.
  const known = Object.fromEntries(
    Object.entries(record).filter(
      ([key, value]) => own(properties, key) && !(value === '' && isBlank(own(properties, key), '')),
    ),
  );
  return Object.entries(properties).map(([key, schema]) =>
    partOf(field, key, schema, labelOf(schema.label ?? wordsOf(key)), own(record, key), (value) => {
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
    ${propertiesOf(field, (label) => label).map(
      (part) =>
        html`<div class="property">
          <label for=${part.id}>${part.label}</label>
          ${drawn(part)} ${part.schema.description ? html`<p class="hint">${part.schema.description}</p>` : nothing}
        </div>`,
    )}
  </div>`;
}

function countsOf({ rules }: SchemaData): { least: number; most: number } {
  const bounds = (key: string): number[] =>
    rules.flatMap((rule) => (rule.severity === 'WARNING' ? [] : ((rule[key] ?? rule.size ?? []) as number)));
  return { least: Math.max(0, ...bounds('min')), most: Math.min(MOST_ITEMS, ...bounds('max')) };
}

export function listEditor(field: Field): unknown {
  const { id, disabled, workspace } = field;
  const schema = field.schema.items as SchemaData;
  const list: unknown[] = Array.isArray(field.value) ? field.value : [];
  const { least, most } = countsOf(field.schema);
  const noun = (schema.label ?? (schema.properties ? 'Row' : 'Item')).toLowerCase();
  const empty = schema.properties ? {} : schema.type === 'text' ? '' : schema.type === 'boolean' ? false : null;
  const items = list.map((item, n) =>
    partOf(field, String(n), schema, `${wordsOf(noun)} ${n + 1}`, item, (value) =>
      field.change(list.with(n, value ?? empty)),
    ),
  );

  const changeAndFocus = (next: unknown[], selector: string): void => {
    workspace.focus = selector;
    field.change(next);
  };
  const add = (): void => changeAndFocus([...list, empty], `:is(input, select, textarea)[id^="${id}-${list.length}"]`);
  const remover = (n: number): unknown =>
    disabled
      ? nothing
      : html`<button
          type="button"
          class="icon"
          aria-label="Remove ${noun} ${n + 1}"
          ?disabled=${list.length <= least}
          @click=${() => changeAndFocus(list.toSpliced(n, 1), `[id="${id}-add"]`)}
        >
          ${icon('remove')}
        </button>`;

  return html`<div id=${id} class="list" role="group" aria-label=${field.label} aria-describedby=${field.describedBy}>
    ${
      list.length === 0
        ? html`<p class="hint">Nothing in the list</p>`
        : schema.properties
          ? table(items, remover)
          : items.map(
              (item, n) =>
                html`<div class="item">
                  <div>${drawn(item)}</div>
                  ${remover(n)}
                </div>`,
            )
    }
    ${
      disabled
        ? nothing
        : html`<div class="list-end">
            <button id="${id}-add" type="button" ?disabled=${list.length >= most} @click=${add}>
              ${icon('add')} Add ${noun}
            </button>
            ${most < MOST_ITEMS ? html`<span class="hint">${list.length} of at most ${most}</span>` : nothing}
          </div>`
    }
  </div>`;
}

function table(items: Field[], remover: (n: number) => unknown): unknown {
  const headings = propertiesOf(items[0] as Field, (label) => label).map(({ label }) => label);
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
            ${propertiesOf(item, (label) => `${label}, ${item.label.toLowerCase()}`).map((cell, column) => html`<td data-heading=${headings[column] ?? ''}>${drawn(cell)}</td>`)}
            <td class="end">${remover(n)}</td>
          </tr>`,
      )}
    </tbody>
  </table>`;
}
