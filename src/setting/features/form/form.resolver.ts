import { Inject, Injectable } from '@nestjs/common';
import type { FORM_OPERATIONS } from '../../../contract/features/form';
import type { Answer, Call, GraphqlCall } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { ContextAnswers } from './context-answers';
import { Suggestions } from './suggestions';

@Injectable()
export class FormResolver implements ResolverFor<typeof FORM_OPERATIONS> {
  constructor(
    @Inject(ContextAnswers) private readonly contexts: ContextAnswers,
    @Inject(Suggestions) private readonly suggestions: Suggestions,
  ) {}

  getContext(call: GraphqlCall<'getContext'>): Promise<Answer<'getContext'>> {
    const selected = call.selectedFields();
    return this.contexts.of(call.caller, call.pathParameters, (field) => selected.has(field));
  }

  listSuggestions({ caller, input }: Call<'listSuggestions'>): Promise<Answer<'listSuggestions'>> {
    return this.suggestions.find(caller, input);
  }
}
