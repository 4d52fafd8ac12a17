// The script of the page that SettingUiModule serves. The component itself knows nothing of tokens.
import type { Translate } from './state/words';
import type { SettingEditorElement } from './types';

const KEY = `setting-token:${location.pathname}`;
const editor = document.querySelector('setting-editor') as SettingEditorElement;

function useToken(token: string | null): void {
  if (token) sessionStorage.setItem(KEY, token);
  const kept = sessionStorage.getItem(KEY);
  editor.headers = kept ? { authorization: `Bearer ${kept}` } : undefined;
}

/** A token in the fragment never reaches a server's log. This removes it from the address and the browser's history too. */
function takeTokenFromAddress(): void {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const token = fragment.get('token');
  if (token === null) return;
  fragment.delete('token');
  history.replaceState(null, '', fragment.size > 0 ? `#${fragment.toString()}` : location.pathname + location.search);
  useToken(token.replaceAll(/[^!-~]/g, ''));
}

useToken(null);
takeTokenFromAddress();
addEventListener('hashchange', takeTokenFromAddress);

document.querySelector('form')?.addEventListener('submit', (event) => {
  event.preventDefault();
  const input = document.querySelector('input') as HTMLInputElement;
  useToken(input.value.replace(/^\s*Bearer /i, '').replaceAll(/[^!-~]/g, ''));
  input.value = '';
});

editor.addEventListener('setting-language', (event) => {
  const { tag, t } = (event as CustomEvent<{ tag: string; t: Translate }>).detail;
  const put = (selector: string, properties: object): unknown =>
    Object.assign(document.querySelector(selector) ?? {}, properties);
  put('html', { lang: tag });
  put('title', { textContent: t('Settings') });
  put('#usual-hint', { textContent: t('Sign in to the application and come back, or paste an access token.') });
  put('[slot] a', { textContent: t('Go to the sign-in page') });
  put('[slot] input', { placeholder: t('Access token'), ariaLabel: t('Access token') });
  put('[slot] button', { textContent: t('Sign in') });
});
