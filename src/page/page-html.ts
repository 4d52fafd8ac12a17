import type { PageApi } from './page-api';
import type { SettingUiOptions } from './setting-ui.options';

export const CONTENT_SECURITY_POLICY =
  "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; connect-src 'self'; " +
  "img-src 'self' blob:; media-src blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'self'";

const escape = (text: string): string => text.replaceAll(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** `base` is the path to the page's files, relative to the page's address, so that the server need not know any prefix or proxy path. */
export function pageHtml(base: string, { endpoint, api }: PageApi, options: SettingUiOptions): string {
  const {
    signInHint = 'Sign in to the application and come back, or paste an access token.',
    signInUrl,
    language,
  } = options;
  const scripts = [`${base}page.js`, `${base}editor.js`, ...(options.scripts ?? [])];
  const stylesheets = [`${base}page.css`, ...(options.stylesheets ?? [])];
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Settings</title>
<link rel="icon" href="${escape(base)}icon.svg">
${stylesheets.map((url) => `<link rel="stylesheet" href="${escape(url)}">`).join('\n')}
${scripts.map((url) => `<script type="module" src="${escape(url)}"></script>`).join('\n')}
<setting-editor routing endpoint="${escape(endpoint)}"${api ? ` api="${api}"` : ''}${language ? ` language="${escape(language)}"` : ''}>
  <div slot="signed-out">
    <p${options.signInHint === undefined ? ' id="usual-hint"' : ''}>${escape(signInHint).replaceAll(/`([^`]+)`/g, '<code>$1</code>')}</p>
    ${signInUrl ? `<p><a href="${escape(signInUrl)}">Go to the sign-in page</a></p>` : ''}
    <form><input type="password" aria-label="Access token" placeholder="Access token" autocomplete="off" required><button>Sign in</button></form>
  </div>
</setting-editor>
<noscript>The settings page needs JavaScript.</noscript>
</html>
`;
}
