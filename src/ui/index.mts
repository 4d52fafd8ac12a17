import { addEditor } from './editors/factory.js';
import { SettingEditor } from './setting-editor.js';
import type { Editor } from './types.js';

export type { Editor, EditorField, RequestHeaders, SettingEditorElement } from './types.js';

/** Puts an editor ahead of those registered before it, and of the built-in ones. */
export function registerEditor(editor: Editor): void {
  addEditor(editor);
}

if (!customElements.get('setting-editor')) customElements.define('setting-editor', SettingEditor);
