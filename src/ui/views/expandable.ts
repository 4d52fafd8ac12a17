import { html } from 'lit';
import { AsyncDirective, directive } from 'lit/async-directive.js';

/** Shows the beginning of something long, and all of it at the press of a button. */
class Expandable extends AsyncDirective {
  private open = false;

  render(label: string, beginning: unknown, all: () => unknown): unknown {
    const expand = ({ target }: Event): void => {
      const parent = (target as HTMLElement).parentElement as HTMLElement;
      this.open = true;
      this.setValue(all());
      // The button is gone, and the focus would fall back to the top of the page.
      Object.assign(parent, { tabIndex: -1 }).focus({ preventScroll: true });
    };
    return this.open ? all() : html`${beginning} <button type="button" class="link" @click=${expand}>${label}</button>`;
  }
}

const expandable = directive(Expandable);

/** Draws at most `most` items or characters, with a button that shows the rest. */
export function folded<T extends { length: number; slice(from: number, to: number): T }>(
  whole: T,
  most: number,
  label: string,
  draw: (part: T) => unknown,
): unknown {
  return whole.length > most ? expandable(label, draw(whole.slice(0, most)), () => draw(whole)) : draw(whole);
}
