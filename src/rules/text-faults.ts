import { walkJson } from './json-text';
import { precisionLoss } from './precision';
import { type RuleData, schemaAt, type SchemaData } from './schema-data';
import { isJsonType } from './text';

export interface TextFault {
  path: string[];
  rule: RuleData;
  params: Record<string, unknown>;
  variant?: string;
}

/**
 * Reports where the text says more than the value that the rules judge: a repeated key, or digits that a number loses.
 * `fromText` does not fail on these faults, so that a stored value which has them can still be read.
 */
export function findTextFaults(schema: SchemaData, text: string, report: (fault: TextFault) => void): void {
  const checkNumber = (path: readonly string[], source: string): void => {
    const loss = precisionLoss(source);
    if (!loss) return;
    const type = schemaAt(schema, path)?.type;
    const refused = type === 'integer' || (type === 'number' && loss === 'value');
    const rule: RuleData = { code: 'PRECISION', severity: refused ? 'BLOCKER' : 'WARNING' };
    report({ path: [...path], rule, params: { actual: Number(source) }, variant: refused ? undefined : 'kept' });
  };
  if (schema.type === 'number') checkNumber([], text);
  if (!isJsonType(schema)) return;
  walkJson(text, ({ path, source, repeated }) => {
    if (repeated) report({ path: [...path], rule: { code: 'DUPLICATE_KEY' }, params: {} });
    if (/^[-\d]/.test(source)) checkNumber(path, source);
  });
}
