export interface SettingUiOptions {
  /** The page's path, under the global prefix if there is one. @defaultValue 'settings' */
  path?: string;
  /** The path of either API as a browser reaches it, on the same origin. @defaultValue that of `GraphQLModule`, else that of `rest` */
  endpoint?: string;
  /** A language tag such as `de`. The page uses it in the place of the browser's language, unless the visitor has chosen a language. */
  language?: string;
  /** Tells someone who is not signed in what to do. Backticks mark code. */
  signInHint?: string;
  signInUrl?: string;
  /** The URLs of stylesheets on the same origin, for a theme. */
  stylesheets?: readonly string[];
  /** The URLs of modules on the same origin, for editors of your own. */
  scripts?: readonly string[];
  /** Applied to the routes of the page's files, which hold no data. `[Public()]` lets them past a global guard. */
  decorators?: readonly MethodDecorator[];
}
