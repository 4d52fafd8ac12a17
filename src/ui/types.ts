import type { SchemaData } from '../rules';

/** A value to edit: a setting, or a property or an item inside one. */
export interface EditorField {
  /** The setting's name. */
  name: string;
  /** The place inside the setting's value. It is empty for the whole value. */
  path: readonly string[];
  schema: SchemaData;
  /** The value as JSON has it, or undefined if there is none. While someone types, it may not have the schema's type. */
  value: unknown;
  /** Give `id`, `label` and `describedBy` to the control, so that a screen reader reads out the control's label and messages. */
  id: string;
  label: string;
  describedBy: string;
  invalid: boolean;
  disabled: boolean;
  change(this: void, value: unknown): void;
}

/** Returns a Lit template or a DOM node, or undefined to leave the field to the next editor. It is called on each change. */
export type Editor = (field: EditorField) => unknown;

export type RequestHeaders = Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);

export interface SettingEditorElement extends HTMLElement {
  /** The GraphQL URL, or the base URL of the REST API. @defaultValue '/graphql', else '/settings/api' */
  endpoint: string;
  /** Which API the endpoint serves. If this is absent, the editor finds out, which costs a REST host one request. */
  api?: 'graphql' | 'rest';
  /** These headers are sent with each request. Without them, the editor sends cookies, also to another origin. */
  headers: RequestHeaders | undefined;
  /** Keeps the visitor's place, such as the category and the search, in the address's fragment. Leave it off under a router of your own. */
  routing: boolean;
  /** A tag such as `de`. The editor uses it in the place of the browser's language, unless the visitor has chosen a language. */
  language?: string;
  /** Shows only the visitor's own settings. */
  mine?: boolean;
  /** Shows only the settings of this category, with no navigation. */
  category?: string;
  /** A router can read this, and ask the visitor before it leaves the page. */
  readonly hasUnsavedChanges: boolean;
}

declare global {
  interface HTMLElementTagNameMap {
    'setting-editor': SettingEditorElement;
  }
}
