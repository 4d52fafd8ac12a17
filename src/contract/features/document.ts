import type { Operations } from '../operation';
import type { Shape } from '../shape';

export const DOCUMENT_OPERATIONS = {
  getDocument: {
    summary: 'This API in OpenAPI 3.1',
    method: 'GET',
    path: 'openapi.json',
    input: {},
    answer: { type: 'object' } as Shape<Record<string, unknown>>,
  },
} satisfies Operations;
