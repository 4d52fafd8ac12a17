import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import { precisionLoss } from '../../rules/precision';
import { fromText } from '../../rules/text';
import { textOfValue, TypedJson } from '../values/edited-value';
import { type Field, inputValue } from './field';
import { asText, input, orNothing, withUnit } from './input';
import { readNumber, shownNumber } from './typed-number';

const visibleLines = (text: string): number => Math.min(14, Math.max(3, text.split('\n').length));

export function textEditor(field: Field): unknown {
  const text = asText(field.value);
  const lines = field.schema.multiline || /[\r\n]/.test(text) ? visibleLines(text) : undefined;
  return input(field, { text, lines, type: field.secret ? 'password' : 'text', read: orNothing });
}

/** This uses a text input, because a number input would hide invalid text from the rules. */
export function numberEditor(field: Field): unknown {
  const { schema, value, unit = schema.unit } = field;
  const toValue = (given: string): unknown => {
    const { value: number, failure } = fromText(schema, given);
    return failure || precisionLoss(given) ? orNothing(given) : number;
  };
  const read = (given: string): unknown => readNumber(field, given, toValue);
  // A phone's number pad has no minus sign.
  const positive = schema.rules.some(({ min }) => typeof min === 'number' && min >= 0);
  const text = shownNumber(field, typeof value === 'number' ? (textOfValue(schema, value) ?? '') : undefined);
  const mode = positive && schema.type === 'integer' ? 'numeric' : undefined;
  return withUnit(input(field, { text, read, className: 'number', mode }), unit);
}

/** A decimal's digits stay as they were typed. They are never converted to a JavaScript number. */
export function decimalEditor(field: Field): unknown {
  const { schema, unit = schema.unit } = field;
  const read = (given: string): unknown => readNumber(field, given, (text) => orNothing(text.trim()));
  return withUnit(input(field, { text: shownNumber(field), className: 'number', read }), unit);
}

/** The text field can be pasted into and emptied, which the browser's picker cannot. */
export function colorEditor(field: Field): unknown {
  const { label, schema, disabled, change } = field;
  const text = asText(field.value);
  const known = !fromText(schema, text).failure;
  return html`<span class="with-unit">
    ${input(field, { text, className: 'number', read: (given) => orNothing(given.trim()) })}
    <input
      type="color"
      class=${known ? '' : 'unset'}
      aria-label=${field.workspace.t('Color picker for {name}', { name: label })}
      ?disabled=${disabled}
      .value=${live(known ? text.toLowerCase() : '#ffffff')}
      @input=${(event: Event) => change(inputValue(event))}
    />
  </span>`;
}

export function switchEditor({ workspace: { t }, id, label, describedBy, disabled, value, change }: Field): unknown {
  return html`<label class="switch">
    <input
      id=${id}
      type="checkbox"
      role="switch"
      aria-label=${label}
      aria-describedby=${describedBy}
      ?disabled=${disabled}
      .checked=${live(value === true)}
      @change=${(event: Event) => change((event.target as HTMLInputElement).checked)}
    />
    <span aria-hidden="true">${value === true ? t('On') : value === false ? t('Off') : t('Not set')}</span>
  </label>`;
}

export function selectEditor(field: Field): unknown {
  const { id, label, describedBy, invalid, disabled, schema, value, change } = field;
  const options = schema.options ?? [];
  const chosen = options.some((option) => option.value === value);
  return html`<select
    id=${id}
    aria-label=${label}
    aria-describedby=${describedBy}
    aria-invalid=${invalid}
    ?disabled=${disabled}
    @change=${(event: Event) => change(orNothing(inputValue(event)))}
  >
    <option value="" .selected=${live(!chosen)}>${field.workspace.t('Not set')}</option>
    ${options.map((option) => html`<option value=${option.value} .selected=${live(option.value === value)}>${option.label ?? option.value}</option>`)}
  </select>`;
}

export function radioEditor({ id, label, describedBy, disabled, schema, value, change }: Field): unknown {
  return html`<div id=${id} class="radios" role="radiogroup" aria-label=${label} aria-describedby=${describedBy}>
    ${schema.options?.map(
      (option) =>
        html`<label
          ><input
            type="radio"
            name=${id}
            ?disabled=${disabled}
            .checked=${live(option.value === value)}
            @change=${() => change(option.value)}
          />${option.label ?? option.value}</label
        >`,
    )}
  </div>`;
}

/** A stored choice that is no longer an option gets a checkbox too, so that the visitor can remove it. */
export function multiSelectEditor({ id, label, describedBy, disabled, schema, value, change }: Field): unknown {
  const chosen: unknown[] = Array.isArray(value) ? [...new Set(value)] : [];
  const options = schema.options ?? [];
  const places = new Map<unknown, number>(options.map((option, n) => [option.value, n]));
  const retired = chosen.filter((item) => !places.has(item)).map((item) => ({ value: item, label: asText(item) }));
  const toggle = (item: unknown): void => {
    if (chosen.includes(item)) return change(chosen.filter((other) => other !== item));
    // The items that are already chosen keep their order.
    const next = chosen.findIndex((other) => (places.get(other) ?? 0) > (places.get(item) ?? 0));
    change(chosen.toSpliced(next === -1 ? chosen.length : next, 0, item));
  };
  return html`<div id=${id} class="radios choices" role="group" aria-label=${label} aria-describedby=${describedBy}>
    ${[...options, ...retired].map(
      (option) =>
        html`<label
          ><input
            type="checkbox"
            ?disabled=${disabled}
            .checked=${live(chosen.includes(option.value))}
            @change=${() => toggle(option.value)}
          />${option.label ?? option.value}</label
        >`,
    )}
  </div>`;
}

export function dateEditor(field: Field): unknown {
  return input(field, { type: 'date', text: asText(field.value), read: orNothing });
}

export function timeEditor(field: Field): unknown {
  const text = asText(field.value);
  const addSeconds = (): void => {
    field.workspace.focus = `[id="${field.id}"]`;
    field.change(`${text}:00`);
  };
  const { t } = field.workspace;
  const offer = /^\d\d:\d\d$/.test(text) && !field.disabled;
  return html`<span class="with-unit">
    ${input(field, { type: 'time', text, read: orNothing })}
    ${offer ? html`<button type="button" class="quiet" aria-label=${t('Add seconds to {name}', { name: field.label })} @click=${addSeconds}>${t('Add seconds')}</button>` : nothing}
  </span>`;
}

export function jsonEditor(field: Field): unknown {
  const { value } = field;
  const text = value instanceof TypedJson ? value.text : (JSON.stringify(value, null, 2) ?? '');
  return input(field, {
    text,
    className: 'code',
    lines: visibleLines(text),
    read: (given) => (given ? new TypedJson(given) : undefined),
  });
}
