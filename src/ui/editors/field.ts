import { noChange } from 'lit';
import { Directive, directive, type Part, type PropertyPart } from 'lit/directive.js';
import type { Issue } from '../state/model';
import type { Workspace } from '../state/workspace';
import type { EditorField } from '../types';

/** What the built-in editors know beyond the public field. */
export interface Field extends EditorField {
  workspace: Workspace;
  /** The issues of the whole setting, and not only of this part. */
  issues: readonly Issue[];
  unit?: string | null;
  secret?: boolean;
  /** The server has suggestions for this field. */
  suggests?: boolean;
  /** Draws a part of this value with whichever editor suits it. */
  draw(this: void, field: Field): unknown;
}

class Typed extends Directive {
  render(text: string, _holdsTheValue: (input: HTMLInputElement) => boolean): string {
    return text;
  }

  override update(part: Part, [text, holdsTheValue]: Parameters<this['render']>): unknown {
    const input = (part as PropertyPart).element as HTMLInputElement;
    const { badInput } = input.validity;
    const inProgress = (badInput || input.matches(':focus')) && holdsTheValue(input);
    if (!inProgress && (badInput || input.value !== text)) input.value = text;
    return noChange;
  }
}

/** Binds a control's value without rewriting what is being typed: "1.0" on the way to "1.05" must not turn into "1". */
export const typed = directive(Typed);

export const inputValue = (event: Event): string => (event.target as HTMLInputElement).value;
