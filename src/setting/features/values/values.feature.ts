import { VALUE_OPERATIONS } from '../../../contract/features/values';
import { api, type BuiltInFeature } from '../../transport/feature';
import { EffectiveSettings } from './effective-settings';
import { ValueReads } from './value-reads';
import { ValuesResolver } from './values.resolver';
import { ValuesRestHandlers } from './values.rest';

/** Reading and changing the values in force. */
export const valuesFeature: BuiltInFeature = {
  providers: [EffectiveSettings, ValueReads],
  api: api(VALUE_OPERATIONS, { resolver: ValuesResolver, restHandlers: ValuesRestHandlers }),
};
