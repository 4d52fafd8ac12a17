import { html } from 'lit';

const PATHS = {
  add: 'M12 5v14M5 12h14',
  remove: 'M6 6l12 12M18 6L6 18',
  search: 'M11 4a7 7 0 1 0 0 14 7 7 0 0 0 0-14zM16 16l4.5 4.5',
  history: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7v5l3.5 2',
  upload: 'M12 16V4M7 9l5-5 5 5M4 16v4h16v-4',
  download: 'M12 4v12M7 11l5 5 5-5M4 16v4h16v-4',
  files: 'M8 19V5M4 9l4-4 4 4M16 5v14M12 15l4 4 4-4',
  done: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM8 12.5l3 3 5-6',
  blocker: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18zM12 7.5v5.5M12 16.5v.01',
  warning: 'M12 4L2.5 20h19zM12 10v4.5M12 17.3v.01',
  lock: 'M5 11h14v10H5zM8 11V7a4 4 0 0 1 8 0v4',
  unlock: 'M3 11h14v10H3zM14 11V6a4 4 0 0 1 8 0v2',
  pen: 'M4 20l1-4L16 5l3 3L8 19zM14 7l3 3',
  arrow: 'M4 12h16M15 7l5 5-5 5',
  sliders: 'M4 7h9M19 7h1M4 17h1M11 17h9M16 4a3 3 0 1 0 0 6 3 3 0 0 0 0-6zM8 14a3 3 0 1 0 0 6 3 3 0 0 0 0-6z',
};

export type IconName = keyof typeof PATHS;

export function icon(name: IconName): unknown {
  return html`<svg viewBox="0 0 24 24" aria-hidden="true"><path d=${PATHS[name]}></path></svg>`;
}

export function iconButton(name: IconName, label: string, onClick: (event: Event) => unknown): unknown {
  return html`<button type="button" class="icon" aria-label=${label} @click=${onClick}>${icon(name)}</button>`;
}
