// What the editors of objects, lists and records share.
import { html, nothing } from 'lit';
import type { SchemaData } from '../../rules';
import { own } from '../../rules/objects';
import { isBlocker } from '../state/model';
import { entriesOf, MOST_ITEMS } from '../values/edited-value';
import { icon } from '../views/icons';
import { messages } from '../views/messages';
import type { Field } from './field';
import { answerButtons } from './input';

export function partField(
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
    suggests: field.suggests && field.path.length === 0 && field.schema.items !== undefined,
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
  if (schema.type === 'record') {
    const rows = entriesOf(value);
    const row = rows.length <= MOST_ITEMS ? rows.find(([each]) => each === key) : undefined;
    return row !== undefined && hasEditorAt(schema.items, row[1], rest);
  }
  // A table has no place for the issues of a whole row.
  if (schema.items?.properties && rest.length === 0) return false;
  if (schema.items && !(Array.isArray(value) && value.length <= MOST_ITEMS)) return false;
  return hasEditorAt(
    schema.items ?? own(schema.properties, key),
    own((value ?? {}) as Record<string, unknown>, key),
    rest,
  );
}

export function partView(part: Field): unknown {
  // The message stands at its field, so the path at its start is left out.
  const here = issuesAt(part, part.path).map((issue) => ({
    ...issue,
    message: (issue.message.split(': ').slice(part.path.length).join(': ') || issue.message).replace(/^./, (first) =>
      first.toUpperCase(),
    ),
  }));
  return html`${part.draw(part)}${messages(part.workspace, here, part.describedBy)}${answerButtons(part)}`;
}

function itemLimits({ rules }: SchemaData): { least: number; most: number } {
  const bounds = (key: string): number[] =>
    rules.flatMap((rule) => (rule.severity === 'WARNING' ? [] : ((rule[key] ?? rule.size ?? []) as number)));
  return { least: Math.max(0, ...bounds('min')), most: Math.min(MOST_ITEMS, ...bounds('max')) };
}

/** What a new item starts as. */
export function emptyItem({ type, properties }: SchemaData): unknown {
  if (properties || type === 'record') return {};
  return type === 'text' ? '' : type === 'boolean' ? false : type === 'multiselect' ? [] : null;
}

function changeAndFocus({ workspace, change }: Field, next: unknown, selector: string): void {
  workspace.focus = selector;
  change(next);
}

/** `without` returns the value that is left when the item is gone. */
export function removeButton(field: Field, item: string, n: number, count: number, without: () => unknown): unknown {
  if (field.disabled) return nothing;
  // The focus stays in its place, so that a long table does not scroll to its end.
  const next = `[id="${field.id}-remove-${n}"]:enabled`;
  return html`<button
    id="${field.id}-remove-${n}"
    type="button"
    class="icon"
    aria-label=${field.workspace.t('Remove {name}', { name: item })}
    ?disabled=${count <= itemLimits(field.schema).least}
    @click=${() => changeAndFocus(field, without(), `${next}, [id="${field.id}-add"]`)}
  >
    ${icon('remove')}
  </button>`;
}

/** Draws the items, with a button below them that adds an item. `longer` returns the value with one more item. */
export function itemGroup(field: Field, noun: string, count: number, items: unknown, longer: () => unknown): unknown {
  const { id, label, describedBy, disabled } = field;
  const { t } = field.workspace;
  const { most } = itemLimits(field.schema);
  const add = (): void =>
    changeAndFocus(field, longer(), `:is(input, select, textarea)[id^="${id}-${count}"], [id="${id}-${count}"] input`);
  return html`<div id=${id} class="list" role="group" aria-label=${label} aria-describedby=${describedBy}>
    ${count === 0 ? html`<p class="hint">${t('Nothing in the list')}</p>` : items}
    ${
      disabled
        ? nothing
        : html`<div class="list-end">
            <button id="${id}-add" type="button" ?disabled=${count >= most} @click=${add}>
              ${icon('add')} ${t('Add {name}', { name: noun })}
            </button>
            ${most < MOST_ITEMS ? html`<span class="hint">${t('{count} of at most {most}', { count, most })}</span>` : nothing}
          </div>`
    }
  </div>`;
}
