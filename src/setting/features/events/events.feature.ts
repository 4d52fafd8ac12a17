import { EVENT_OPERATIONS } from '../../../contract/features/events';
import { api, type BuiltInFeature } from '../../transport/feature';
import { EventsResolver } from './events.resolver';
import { EventsRestHandlers } from './events.rest';
import { Subscriptions } from './subscriptions';

/** Changes as they happen, as a GraphQL subscription and as server-sent events. */
export const eventsFeature: BuiltInFeature = {
  providers: [Subscriptions],
  api: api(EVENT_OPERATIONS, { resolver: EventsResolver, restHandlers: EventsRestHandlers }),
};
