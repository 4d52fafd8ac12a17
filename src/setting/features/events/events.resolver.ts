import { Inject, Injectable } from '@nestjs/common';
import type { EVENT_OPERATIONS } from '../../../contract/features/events';
import type { GraphqlAnswer, GraphqlCall } from '../../transport/call';
import type { ResolverFor } from '../../transport/feature';
import { Subscriptions } from './subscriptions';

@Injectable()
export class EventsResolver implements ResolverFor<typeof EVENT_OPERATIONS> {
  constructor(@Inject(Subscriptions) private readonly subscriptions: Subscriptions) {}

  streamEvents(call: GraphqlCall<'streamEvents'>): Promise<GraphqlAnswer<'streamEvents'>> {
    return this.subscriptions.admit(call.caller, { ...call.subscriber(), level: call.level, names: call.input.names });
  }
}
