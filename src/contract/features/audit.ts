import { AT_LEVEL, READ, VIOLATION } from '../common';
import type { Operations } from '../operation';
import { listOf } from '../shape';

export const AUDIT_OPERATIONS = {
  audit: {
    ...READ,
    summary: "The stored values that break today's rules and validators",
    path: 'audit',
    input: AT_LEVEL,
    answer: listOf(VIOLATION),
    graphql: { field: 'auditSettings' },
  },
} satisfies Operations;
