import { html, noChange, nothing } from 'lit';
import { Question, TypedJson } from '../values/edited-value';
import { withLineBreaksOf } from '../values/line-breaks';
import { type Field, typed } from './field';

interface Input {
  type?: string;
  mode?: string;
  className?: string;
  lines?: number;
  text: string;
  read(this: void, typed: string, control: Element): unknown;
}

const NO_REAL_DATE = 'no real date';

export const orNothing = (text: string): string | undefined => text || undefined;

export function asText(value: unknown): string {
  if (value instanceof Question) return value.typed;
  if (value instanceof TypedJson) return value.text;
  return typeof value === 'string' ? value : (JSON.stringify(value ?? undefined) ?? '');
}

export function input(field: Field, { type = 'text', mode, className = '', lines, text, read }: Input): unknown {
  const { id, label, describedBy, invalid, disabled, value } = field;
  // A date input reports the 30th of February as empty, which would clear the setting. It may not even fire an input event.
  const heldBy = (control: HTMLInputElement): unknown =>
    control.validity.badInput ? NO_REAL_DATE : read(withLineBreaksOf(text, control.value), control);
  const bound = typed(text === NO_REAL_DATE ? '' : text, (control) => heldBy(control) === value);
  const onInput = (event: Event): void => field.change(heldBy(event.target as HTMLInputElement));
  const onKey = (event: Event): void => {
    if ((event.target as HTMLInputElement).validity.badInput !== (value === NO_REAL_DATE)) onInput(event);
  };
  // Once a time has shown its seconds, `step` is never reset. The control's text is empty while one part is retyped, and a reset would hide the seconds.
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
        step=${type.includes('time') && /:\d\d:/.test(text) ? 1 : noChange}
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

export function withUnit(control: unknown, unit: string | null | undefined): unknown {
  return html`<span class="with-unit">${control} ${unit ? html`<span class="unit">${unit}</span>` : nothing}</span>`;
}

/** Draws a button for each answer to a `Question`. The buttons stand below the field's message, which asks the question. */
export function answerButtons({ workspace, id, value, change }: Field): unknown {
  if (!(value instanceof Question) || value.answers.length === 0) return nothing;
  const choose = (answer: unknown): void => {
    workspace.focus = `[id="${id}"]`;
    change(answer);
  };
  return html`<div class="buttons" role="group" aria-label=${value.message()}>
    ${value.answers.map((answer) => html`<button type="button" @click=${() => choose(answer.value)}>${answer.label}</button>`)}
  </div>`;
}
