import { Inject, Injectable } from '@nestjs/common';
import type { FORM_OPERATIONS } from '../../../contract/features/form';
import type { Answer, Call, RestCall } from '../../transport/call';
import type { RestHandlersFor } from '../../transport/feature';
import { ContextAnswers } from './context-answers';
import { Suggestions } from './suggestions';

@Injectable()
export class FormRestHandlers implements RestHandlersFor<typeof FORM_OPERATIONS> {
  constructor(
    @Inject(ContextAnswers) private readonly contexts: ContextAnswers,
    @Inject(Suggestions) private readonly suggestions: Suggestions,
  ) {}

  getContext({ caller, request }: RestCall<'getContext'>): Promise<Answer<'getContext'>> {
    return this.contexts.of(caller, request.params);
  }

  listSuggestions({ caller, input }: Call<'listSuggestions'>): Promise<Answer<'listSuggestions'>> {
    return this.suggestions.find(caller, input);
  }
}
