import { AUDIT_OPERATIONS } from './features/audit';
import { DOCUMENT_OPERATIONS } from './features/document';
import { EVENT_OPERATIONS } from './features/events';
import { FORM_OPERATIONS } from './features/form';
import { HISTORY_OPERATIONS } from './features/history';
import { MEDIA_OPERATIONS } from './features/media';
import { OVERRIDE_OPERATIONS } from './features/overrides';
import { TRANSFER_OPERATIONS } from './features/transfer';
import { VALUE_OPERATIONS } from './features/values';
import type { Fields, ObjectWith, Shape } from './shape';

/** Every operation of the API, apart from those that things-factory's clients use. */
export const OPERATIONS = {
  ...VALUE_OPERATIONS,
  ...EVENT_OPERATIONS,
  ...FORM_OPERATIONS,
  ...OVERRIDE_OPERATIONS,
  ...HISTORY_OPERATIONS,
  ...AUDIT_OPERATIONS,
  ...TRANSFER_OPERATIONS,
  ...DOCUMENT_OPERATIONS,
  ...MEDIA_OPERATIONS,
};

type All = typeof OPERATIONS;

export type OperationId = keyof All;
export type GraphqlOperationId = { [Id in OperationId]: All[Id] extends { graphql: object } ? Id : never }[OperationId];

/** What a client sends for an operation, as one object. */
export type Input<Id extends OperationId> = ObjectWith<All[Id]['input'], 'json'>;
export type AnswerShape<Id extends OperationId> = All[Id]['answer'];

/** An operation's input and answer in GraphQL: those under its `graphql` key, or else the same as over REST. */
export type GraphqlInput<Id extends OperationId> = All[Id] extends { graphql: { input: infer Own extends Fields } }
  ? ObjectWith<Own, 'json'>
  : Input<Id>;
export type GraphqlAnswerShape<Id extends OperationId> = All[Id] extends {
  graphql: { answer: infer Own extends Shape };
}
  ? Own
  : AnswerShape<Id>;

export type IsStreamed<Id extends OperationId> = All[Id] extends { streamed: true } ? true : false;
