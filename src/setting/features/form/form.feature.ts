import { FORM_OPERATIONS } from '../../../contract/features/form';
import { api, type BuiltInFeature } from '../../transport/feature';
import { ContextAnswers } from './context-answers';
import { FormResolver } from './form.resolver';
import { FormRestHandlers } from './form.rest';
import { Suggestions } from './suggestions';

/** What a form needs beside the values: who the caller is, translations and suggestions. */
export const formFeature: BuiltInFeature = {
  providers: [ContextAnswers, Suggestions],
  api: api(FORM_OPERATIONS, { resolver: FormResolver, restHandlers: FormRestHandlers }),
};
