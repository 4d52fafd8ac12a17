import { HISTORY_OPERATIONS } from '../../../contract/features/history';
import { api, type BuiltInFeature } from '../../transport/feature';
import { History } from './history';
import { HistoryResolver } from './history.resolver';
import { HistoryRestHandlers } from './history.rest';

/** Who changed what, and going back to an earlier revision. */
export const historyFeature: BuiltInFeature = {
  providers: [History],
  api: api(HISTORY_OPERATIONS, { resolver: HistoryResolver, restHandlers: HistoryRestHandlers }),
};
