import { html, nothing } from 'lit';
import { live } from 'lit/directives/live.js';
import { instantOf } from '../../rules/dates';
import { precisionLoss } from '../../rules/precision';
import { fromText } from '../../rules/text';
import { textOfValue, TypedJson } from '../state/values';
import { type Field, typed, valueOf } from './field';

interface Input {
  type?: string;
  mode?: string;
  className?: string;
  lines?: number;
  text: string;
  read(this: void, typed: string): unknown;
}

const NO_REAL_DATE = 'no real date';

const orNothing = (text: string): string | undefined => text || undefined;
const asText = (value: unknown): string =>
  typeof value === 'string' ? value : (JSON.stringify(value ?? undefined) ?? '');

function input(field: Field, { type = 'text', mode, className = '', lines, text, read }: Input): unknown {
  const { id, label, describedBy, invalid, disabled, value } = field;
  // A date input gives the 30th of February as empty, which would clear the setting, and may fire no event for it.
  const heldBy = (control: HTMLInputElement): unknown =>
    control.validity.badInput ? NO_REAL_DATE : read(control.value);
  const bound = typed(text === NO_REAL_DATE ? '' : text, (control) => heldBy(control) === value);
  const onInput = (event: Event): void => field.change(heldBy(event.target as HTMLInputElement));
  const onKey = (event: Event): void => {
    if ((event.target as HTMLInputElement).validity.badInput !== (value === NO_REAL_DATE)) onInput(event);
  };
  return lines
    ? html`<textarea
        id=${id}
        class=${className}
        rows=${lines}
        spellcheck="false"
        aria-label=${label}
        aria-describedby=${describedBy}
        aria-invalid=${invalid}
        ?disabled=${disabled}
        .value=${bound}
        @input=${onInput}
      ></textarea>`
    : html`<input
        id=${id}
        class=${className}
        type=${type}
        inputmode=${mode ?? nothing}
        step=${type === 'datetime-local' && text.length > 16 ? 1 : nothing}
        autocomplete=${type === 'password' ? 'new-password' : 'off'}
        spellcheck="false"
        aria-label=${label}
        aria-describedby=${describedBy}
        aria-invalid=${invalid}
        ?disabled=${disabled}
        .value=${bound}
        @input=${onInput}
        @keyup=${onKey}
      />`;
}

const linesOf = (text: string): number => Math.min(14, Math.max(3, text.split('\n').length));

export function textEditor(field: Field): unknown {
  const text = asText(field.value);
  const lines = field.schema.multiline || /[\r\n]/.test(text) ? linesOf(text) : undefined;
  return input(field, { text, lines, type: field.secret ? 'password' : 'text', read: orNothing });
}

/** A text input, as a number input would hide from the rules what was typed in it. */
export function numberEditor(field: Field): unknown {
  const { schema, value, unit = schema.unit } = field;
  const read = (given: string): unknown => {
    const { value: number, failure } = fromText(schema, given);
    return failure || precisionLoss(given) ? orNothing(given) : number;
  };
  // A phone's number pad has no minus sign.
  const positive = schema.rules.some(({ min }) => typeof min === 'number' && min >= 0);
  const text = typeof value === 'number' ? (textOfValue(schema, value) ?? '') : asText(value);
  return html`<span class="with-unit">
    ${input(field, { text, read, className: 'number', mode: positive && schema.type === 'integer' ? 'numeric' : undefined })}
    ${unit ? html`<span class="unit">${unit}</span>` : nothing}
  </span>`;
}

export function switchEditor({ id, label, describedBy, disabled, value, change }: Field): unknown {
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
    <span aria-hidden="true">${value === true ? 'On' : value === false ? 'Off' : 'Not set'}</span>
  </label>`;
}

export function selectEditor({ id, label, describedBy, invalid, disabled, schema, value, change }: Field): unknown {
  const options = schema.options ?? [];
  const chosen = options.some((option) => option.value === value);
  return html`<select
    id=${id}
    aria-label=${label}
    aria-describedby=${describedBy}
    aria-invalid=${invalid}
    ?disabled=${disabled}
    @change=${(event: Event) => change(orNothing(valueOf(event)))}
  >
    <option value="" .selected=${live(!chosen)}>Not set</option>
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

export function dateEditor(field: Field): unknown {
  return input(field, { type: 'date', text: asText(field.value), read: orNothing });
}

/** In the browser's own zone, which it names. */
export function datetimeEditor(field: Field): unknown {
  const instant = instantOf(field.value);
  const local = instant && new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000);
  const text = local?.toISOString().slice(0, 19).replace(/:00$/, '') ?? '';
  const read = (given: string): unknown => (given ? (new Date(given).toJSON() ?? given) : undefined);
  return html`<span class="with-unit">
    ${input(field, { type: 'datetime-local', text, read })}
    <span class="unit">${new Intl.DateTimeFormat().resolvedOptions().timeZone}</span>
  </span>`;
}

export function jsonEditor(field: Field): unknown {
  const { value } = field;
  const text = value instanceof TypedJson ? value.text : (JSON.stringify(value, null, 2) ?? '');
  return input(field, {
    text,
    className: 'code',
    lines: linesOf(text),
    read: (given) => (given ? new TypedJson(given) : undefined),
  });
}
