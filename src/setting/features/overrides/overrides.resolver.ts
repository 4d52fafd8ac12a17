import { Inject, Injectable } from '@nestjs/common';
import type { OVERRIDE_OPERATIONS } from '../../../contract/features/overrides';
import type { Answer, Call } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { OverrideLists } from './override-lists';

/** The two APIs do not differ here, so this class has the REST handlers too. */
@Injectable()
export class OverridesResolver implements ResolverFor<typeof OVERRIDE_OPERATIONS> {
  constructor(@Inject(OverrideLists) private readonly lists: OverrideLists) {}

  listPartners({ caller }: Call<'listPartners'>): Promise<Answer<'listPartners'>> {
    return this.lists.partners(caller);
  }

  listLevels({ caller, input }: Call<'listLevels'>): Promise<Answer<'listLevels'>> {
    return this.lists.levels(caller, input);
  }

  listOverrides({ caller, input }: Call<'listOverrides'>): Promise<Answer<'listOverrides'>> {
    return this.lists.overrides(caller, input);
  }
}
