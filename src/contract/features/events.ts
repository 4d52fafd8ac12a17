import { AT_LEVEL, ONLY_NAMES, READ } from '../common';
import type { Operations } from '../operation';
import { answer, integer, listOf, text } from '../shape';

export const CHANGED = answer('SettingsChanged', { revision: integer(), names: listOf(text()) });

export const EVENT_OPERATIONS = {
  streamEvents: {
    ...READ,
    summary: 'Names that the caller may read, as they change. Revisions in quick succession may come as one event',
    path: 'events',
    input: { ...ONLY_NAMES, ...AT_LEVEL },
    openQuery: true,
    answer: CHANGED,
    streamed: true,
    graphql: { field: 'settingsChanged' },
  },
} satisfies Operations;
