import type { Method, SettingAnswer } from '../../../client/types';
import type {
  GraphqlAnswerShape,
  GraphqlInput,
  GraphqlOperationId,
  Input,
  IsStreamed,
} from '../../../contract/operations';
import type { InJson } from '../../../contract/shape';
import type { UNUSED_FIELDS } from './graphql.inlined';

type Unused = (typeof UNUSED_FIELDS)[number];
type IfUsed<Key, Parent extends string> = `${Parent}.${Key & string}` extends Unused ? never : Exclude<Key, Unused>;

/** An answer without the fields that the page does not ask GraphQL for. */
type Used<T, Parent extends string = ''> = T extends readonly unknown[]
  ? { [Index in keyof T]: Used<T[Index], Parent> }
  : T extends object
    ? { [Key in keyof T as IfUsed<Key, Parent>]: Used<T[Key], Key & string> }
    : T;

/** GraphQL may answer with only one field of what REST answers, such as its `items`. */
type InBoth<Rest, Graphql> = [Graphql] extends [Rest]
  ? Used<Rest>
  : Rest extends Blob
    ? Blob
    : Used<{ [Key in keyof Rest as Graphql extends Rest[Key] ? Key : never]: Rest[Key] }>;

/** What the page can send, and what it gets, whichever API the host serves. */
export type PageInput<Id extends GraphqlOperationId> = Pick<GraphqlInput<Id>, keyof GraphqlInput<Id> & keyof Input<Id>>;
export type PageAnswer<Id extends GraphqlOperationId> = InBoth<SettingAnswer<Id>, InJson<GraphqlAnswerShape<Id>>>;

/** The methods of the client that the GraphQL transport has too. Events come through a `Channel` instead. */
export type Operations = {
  [Id in GraphqlOperationId as IsStreamed<Id> extends true ? never : Id]: Method<PageInput<Id>, PageAnswer<Id>>;
};
