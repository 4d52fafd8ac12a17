import type { AnswerShape, Input, IsStreamed, OperationId } from '../contract/operations';
import type { InJson } from '../contract/shape';

export interface SettingClientOptions {
  /** The base of the REST API, such as `https://app.example/settings/api`. In a browser, it may be relative. */
  url: string;
  /** Sent with each request. A function is called for each request, so it can return a fresh token. */
  headers?: Record<string, string> | (() => Record<string, string> | Promise<Record<string, string>>);
  /** As for `fetch`. With `include`, a browser sends its cookies to another origin too. @defaultValue 'same-origin' */
  credentials?: 'omit' | 'same-origin' | 'include';
  /** Used in the place of the global `fetch`, to add a time limit or a proxy, for example. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** What the method of this name takes, as in `SettingInput<'setValue'>`. */
export type SettingInput<Id extends OperationId> = keyof Input<Id> extends never ? Record<string, never> : Input<Id>;

/** What the method of this name resolves to. For a stream, this is the type of one event. */
export type SettingAnswer<Id extends OperationId> = InJson<AnswerShape<Id>>;

/** The input may be left out if it has no required field. */
export type Method<In, Out> = {} extends In
  ? (input?: In, options?: { signal?: AbortSignal }) => Promise<Out>
  : (input: In, options?: { signal?: AbortSignal }) => Promise<Out>;

/** One method for each operation of the REST API. */
export type SettingClient = {
  [Id in OperationId]: Method<
    SettingInput<Id>,
    IsStreamed<Id> extends true ? AsyncIterable<SettingAnswer<Id>> : SettingAnswer<Id>
  >;
};
