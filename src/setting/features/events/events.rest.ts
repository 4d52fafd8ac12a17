import { Inject, Injectable } from '@nestjs/common';
import type { EVENT_OPERATIONS } from '../../../contract/features/events';
import { type OwnAnswer, type RestCall, SENT } from '../../transport/call';
import type { RestHandlersFor } from '../../transport/feature';
import { nodeRequest } from '../../transport/http/platform';
import { sendEvents } from './event-stream';
import { Subscriptions } from './subscriptions';

@Injectable()
export class EventsRestHandlers implements RestHandlersFor<typeof EVENT_OPERATIONS> {
  constructor(@Inject(Subscriptions) private readonly subscriptions: Subscriptions) {}

  async streamEvents({ request, reply, caller, level, input }: RestCall<'streamEvents'>): Promise<OwnAnswer> {
    const connection = nodeRequest(request).socket;
    const open = await this.subscriptions.admit(caller, { connection, level, names: input.names });
    // The handler does not wait for the stream to end, as a host's interceptor may give each handler a time limit.
    void sendEvents(request, reply, open());
    return SENT;
  }
}
