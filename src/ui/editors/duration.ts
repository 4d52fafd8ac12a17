import { html, noChange } from 'lit';
import { live } from 'lit/directives/live.js';
import { type DurationUnit, parseDuration, UNIT_MS } from '../../rules/duration';
import type { Translate } from '../state/words';
import { Question } from '../values/edited-value';
import { type Field, inputValue } from './field';
import { asText, input } from './input';
import { readNumber, shownNumber } from './typed-number';

const unitsIn = (t: Translate): Record<DurationUnit, string> => ({
  ms: t('milliseconds'),
  s: t('seconds'),
  m: t('minutes'),
  h: t('hours'),
  d: t('days'),
  w: t('weeks'),
});

/** `1h30m` is shown as 90 minutes: in the largest unit that leaves a whole number. */
function amountAndUnit(text: string): { amount: string; unit?: string } {
  const ms = parseDuration(text);
  const [, amount = text, unit] =
    (typeof ms === 'number' ? /^([\d.]+) ?([a-z]+)$/ : /^(.*) (ms|[smhdw])$/).exec(text) ?? [];
  if (unit || typeof ms !== 'number') return { amount, unit };
  const [largest, size] = Object.entries(UNIT_MS).find(([, each]) => ms % each === 0 && (ms > 0 || each <= 1000)) as [
    string,
    number,
  ];
  return { amount: String(ms / size), unit: largest };
}

/** If the visitor types a unit too, as in `5m`, that unit counts. Appending the selected unit `s` would make `5ms`, which is five milliseconds. */
function durationText(typed: string, unit: string): string | undefined {
  const amount = typed.trim();
  if (amount === '' || typeof parseDuration(amount) === 'number') return amount || undefined;
  return /^\d+(\.\d+)?$/.test(amount) ? amount + unit : `${amount} ${unit}`;
}

function readAmount(field: Field, typed: string, unit: string): unknown {
  const [, number = typed, ownUnit = ''] = /^(.*\d)( ?(?:ms|[smhdw]) *)$/.exec(typed) ?? [];
  const value = readNumber(field, number, (text) => durationText(text + ownUnit, unit));
  return value instanceof Question ? new Question(typed, value.message, value.answers) : value;
}

export function durationEditor(field: Field): unknown {
  const { id, label, describedBy, disabled, change } = field;
  const { t } = field.workspace;
  const { amount: stored, unit } = amountAndUnit(field.value instanceof Question ? '' : asText(field.value));
  const amount = shownNumber(field, stored);
  // An empty value has no unit, so only the select element knows which unit was chosen.
  const read = (typed: string, control: Element): unknown =>
    readAmount(field, typed, (control.nextElementSibling as HTMLSelectElement | null)?.value ?? unit ?? 'm');
  // When the focus leaves the input, typed text such as `1h30m` becomes 90 minutes, so that the visitor picks another unit for a plain amount.
  const showAmount = ({ target }: Event): unknown => target instanceof HTMLInputElement && (target.value = amount);
  return html`<span class="with-unit" @focusout=${showAmount}>
    ${input(field, { text: amount, className: 'number', read })}
    <select
      id="${id}-unit"
      aria-label=${t('Unit of {name}', { name: label })}
      aria-describedby=${describedBy}
      ?disabled=${disabled}
      @change=${(event: Event) => amount && change(readAmount(field, amount, inputValue(event)))}
    >
      ${Object.entries(unitsIn(t)).map(
        ([each, words]) =>
          html`<option value=${each} ?selected=${each === 'm'} .selected=${unit ? live(each === unit) : noChange}>
            ${words}
          </option>`,
      )}
    </select>
  </span>`;
}
