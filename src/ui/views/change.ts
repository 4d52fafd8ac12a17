// One view of a change, for the review, the history, a revert and an import.
import { html, nothing } from 'lit';
import { guard } from 'lit/directives/guard.js';
import { schemaOf } from '../state/definition';
import type { Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import { aroundChange } from '../values/contrast';
import { type Difference, findDifferences } from '../values/differences';
import { textInWords } from '../values/value-words';
import { folded } from './expandable';
import { icon } from './icons';

const FIRST_DIFFERENCES = 30;
const FIRST_CHARACTERS = 400;
/** In a longer text, the words that differ are marked. */
const LONGEST_UNMARKED = 30;

/** A value before or after a change: its stored text and where it comes from, or words such as "A secret". */
export type Side = { text: string; origin?: 'default' | 'inherited' } | string;

export function sideInWords(workspace: Workspace, setting: Setting | undefined, side: Side): string {
  if (typeof side === 'string') return side;
  return withOrigin(workspace, side, textInWords(workspace, schemaOf(setting), side.text, setting?.definition?.unit));
}

export function changeView(workspace: Workspace, setting: Setting | undefined, before: Side, after: Side): unknown {
  return guard([JSON.stringify([before, after]), setting, workspace.language], () => {
    if (typeof before === 'string' || typeof after === 'string' || before.text === after.text)
      return beforeAndAfter(workspace, sideInWords(workspace, setting, before), sideInWords(workspace, setting, after));

    const found = findDifferences(workspace, schemaOf(setting), before.text, after.text, setting?.definition?.unit);
    const [{ place, before: from, after: to }] = found as [Difference];
    if (found.length === 1 && place.length === 0 && from !== undefined && to !== undefined)
      return beforeAndAfter(workspace, withOrigin(workspace, before, from), withOrigin(workspace, after, to));

    const { t } = workspace;
    const source = ({ origin }: typeof before): string =>
      origin === 'default' ? t('Default') : origin ? t('Inherited') : t('Set here');
    const list = (some: Difference[]): unknown =>
      html`<ul>
        ${some.map((each) => difference(workspace, each))}
      </ul>`;
    return html`${before.origin || after.origin ? beforeAndAfter(workspace, source(before), source(after)) : nothing}
      <div class="differences">
        ${folded(found, FIRST_DIFFERENCES, t('Show all {count} differences', { count: found.length }), list)}
      </div>`;
  });
}

export function longText({ t }: Workspace, text: string): unknown {
  return folded(text, FIRST_CHARACTERS, t('Show all'), (part) => (part === text ? text : `${part}…`));
}

function withOrigin({ t }: Workspace, { origin }: Exclude<Side, string>, value: string): string {
  return origin === 'default'
    ? t('{value} (default)', { value })
    : origin
      ? t('{value} (inherited)', { value })
      : value;
}

function difference(workspace: Workspace, { place, before, after, note }: Difference): unknown {
  const { t } = workspace;
  const alone = (word: string, side: string, text: string): unknown =>
    html`<span class="diff"
      ><span class="hint">${word}</span><span class=${side}>${longText(workspace, text || t('Empty'))}</span></span
    >`;
  const what =
    note !== undefined
      ? html`<span class="hint">${note}</span>`
      : before === undefined
        ? alone(t('Added'), 'after', after ?? '')
        : after === undefined
          ? alone(t('Removed'), 'before', before)
          : beforeAndAfter(workspace, before || t('Empty'), after || t('Empty'));
  return html`<li>${place.length > 0 ? html`<span>${place.join(' › ')}</span>` : nothing} ${what}</li>`;
}

function beforeAndAfter(workspace: Workspace, before: string, after: string): unknown {
  const { t } = workspace;
  const side = (name: string, word: string, text: string, other: string): unknown => {
    const isMarkable = text.length > LONGEST_UNMARKED && text.length <= FIRST_CHARACTERS;
    const [start, changed, end] = isMarkable ? aroundChange(text, other) : [];
    const content = start || end ? html`${start}<mark>${changed}</mark>${end}` : longText(workspace, text);
    return html`<span class=${name}><span class="unseen">${word} </span>${content}</span>`;
  };
  return html`<span class="diff"
    >${side('before', t('from'), before, after)}${icon('arrow')}${side('after', t('to'), after, before)}</span
  >`;
}
