import { html, nothing } from 'lit';
import { AsyncDirective, directive } from 'lit/async-directive.js';
import type { Suggestion } from '../state/model';
import { valueOfText } from '../values/edited-value';
import { type Field, typed, inputValue } from './field';
import { asText } from './input';
import { readNumber, shownNumber } from './typed-number';

const DEBOUNCE_MS = 150;

/** A combo box. What is typed counts whether or not it is among the suggestions, and the field still works if they cannot be loaded. */
class SuggestionBox extends AsyncDirective {
  private field!: Field;
  private found: Suggestion[] = [];
  private active = -1;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private latest = 0;

  render(field: Field): unknown {
    this.field = field;
    const { id, label, describedBy, invalid, value } = field;
    const text = field.schema.type === 'text' ? asText(value) : shownNumber(field);
    const open = this.found.length > 0;
    return html`<div class="suggesting">
      <input
        id=${id}
        type="text"
        role="combobox"
        autocomplete="off"
        spellcheck="false"
        aria-autocomplete="list"
        aria-expanded=${open}
        aria-controls="${id}-options"
        aria-activedescendant=${this.active < 0 ? nothing : `${id}-option-${this.active}`}
        aria-label=${label}
        aria-describedby=${describedBy}
        aria-invalid=${invalid}
        .value=${typed(text, (control) => this.readTyped(control.value) === value)}
        @input=${this.onInput}
        @click=${(event: Event) => this.search(inputValue(event))}
        @keydown=${this.onKey}
        @blur=${this.close}
      />
      <ul
        id="${id}-options"
        role="listbox"
        aria-label=${field.workspace.t('Suggestions')}
        ?hidden=${!open}
        @mousedown=${(event: Event) => event.preventDefault()}
      >
        ${this.found.map(
          (suggestion, n) =>
            html`<li
              id="${id}-option-${n}"
              role="option"
              aria-selected=${n === this.active}
              @click=${() => this.choose(suggestion)}
            >
              ${suggestion.value} ${suggestion.label ? html`<span class="hint">${suggestion.label}</span>` : nothing}
            </li>`,
        )}
      </ul>
    </div>`;
  }

  protected override disconnected(): void {
    this.cancel();
  }

  private read(text: string): unknown {
    const { schema } = this.field;
    return text === '' ? undefined : schema.type === 'text' ? text : (valueOfText(schema, text) ?? text);
  }

  private readTyped(typed: string): unknown {
    return this.field.schema.type === 'text'
      ? this.read(typed)
      : readNumber(this.field, typed, (text) => this.read(text));
  }

  private readonly onInput = (event: Event): void => {
    this.field.change(this.readTyped(inputValue(event)));
    // Enter must not take a suggestion that was marked for earlier text.
    this.active = -1;
    this.search(inputValue(event));
  };

  private readonly onKey = (event: KeyboardEvent): void => {
    const { found, active } = this;
    if (event.isComposing) return;
    if (event.key === 'ArrowDown' && found.length === 0) this.search(inputValue(event));
    else if (found.length === 0) return;
    else if (event.key === 'ArrowDown') this.mark((active + 1) % found.length, event);
    else if (event.key === 'ArrowUp') this.mark((active < 1 ? found.length : active) - 1, event);
    else if (event.key === 'Enter' && active >= 0) this.choose(found[active] as Suggestion);
    else if (event.key === 'Escape') this.close();
    else return;
    event.preventDefault();
  };

  private search(text: string): void {
    const ticket = this.cancel();
    const { workspace, name } = this.field;
    const ask = async (): Promise<void> => {
      const found = await workspace.api.client.listSuggestions({ name, search: text }).catch(() => []);
      if (ticket === this.latest) this.show(found, -1);
    };
    this.timer = setTimeout(() => void ask(), DEBOUNCE_MS);
  }

  private mark(active: number, { target }: Event): void {
    this.show(this.found, active);
    (target as Element).nextElementSibling?.children[active]?.scrollIntoView({ block: 'nearest' });
  }

  private choose({ value }: Suggestion): void {
    this.close();
    this.field.change(this.read(value));
  }

  private readonly close = (): void => {
    this.cancel();
    if (this.found.length > 0) this.show([], -1);
  };

  /** Cancels the pending search, and returns the number that identifies the next one. */
  private cancel(): number {
    clearTimeout(this.timer);
    return ++this.latest;
  }

  private show(found: Suggestion[], active: number): void {
    Object.assign(this, { found, active });
    if (this.isConnected) this.setValue(this.render(this.field));
  }
}

export const suggestionBox = directive(SuggestionBox);

/** Only single lines of text and numbers get suggestions. The controls of other types already list or pick their values. */
export function takesSuggestions({ suggests, disabled, schema, value }: Field): boolean {
  return (
    suggests === true &&
    !disabled &&
    !schema.multiline &&
    !/[\r\n]/.test(asText(value)) &&
    ['text', 'integer', 'number', 'decimal'].includes(schema.type)
  );
}
