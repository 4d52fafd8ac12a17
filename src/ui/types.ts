import type { SchemaData } from '../rules';

/** A value to edit: a setting, or a property or an item inside one. */
export interface EditorField {
  /** The setting's name. */
  name: string;
  /** The place inside its value. Empty for the whole. */
  path: readonly string[];
  schema: SchemaData;
  /** As JSON has it, and undefined when there is none. While someone types, it may not be of the type. */
  value: unknown;
  /** Give these to the control, so that its label and its messages are read out with it. */
  id: string;
  label: string;
  describedBy: string;
  invalid: boolean;
  disabled: boolean;
  change(this: void, value: unknown): void;
}

/** Gives a Lit template or a DOM node, or undefined to leave the field to the next editor. It is called on each change. */
export type Editor = (field: EditorField) => unknown;

export type RequestHeaders = Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);

export interface SettingEditorElement extends HTMLElement {
  /** The GraphQL URL, or the base URL of the REST API. @defaultValue '/graphql', else '/settings/api' */
  endpoint: string;
  /** Which of the two the endpoint is. Without it, the editor finds out, which costs a REST host one request. */
  api?: 'graphql' | 'rest';
  /** Sent with each request. Without them, cookies are. */
  headers: RequestHeaders | undefined;
  /** Keeps the place in the address's fragment. Leave it off under a router of your own. */
  routing: boolean;
  /** A tag such as `de`. It comes before the browser's language, and after the visitor's own choice. */
  language?: string;
  /** Shows only the visitor's own settings. */
  mine?: boolean;
  /** Shows only the settings of this category, with no navigation. */
  category?: string;
  /** For a router that should ask before it leaves. */
  readonly hasUnsavedChanges: boolean;
}

declare global {
  interface HTMLElementTagNameMap {
    'setting-editor': SettingEditorElement;
  }
}
