import { OVERRIDE_OPERATIONS } from '../../../contract/features/overrides';
import { api, type BuiltInFeature } from '../../transport/feature';
import { OverrideLists } from './override-lists';
import { OverridesResolver } from './overrides.resolver';

/** Lists of a domain's partners and other levels, and of a setting's overrides. */
export const overridesFeature: BuiltInFeature = {
  providers: [OverrideLists],
  api: api(OVERRIDE_OPERATIONS, { resolver: OverridesResolver, restHandlers: OverridesResolver }),
};
