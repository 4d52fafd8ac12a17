import type { RuleContext, RuleResult } from '../../../rules';
import { evaluateEither } from '../../../rules/evaluate';
import { partOf, type SchemaData } from '../../../rules/schema-data';
import { worded } from '../../model/messages';
import type { Finding } from '../../model/violation';
import type { Declared } from './declared';
import type { DefinitionCatalog } from './definition-catalog';
import { Findings, type ValidatorCall } from './validator-calls';

/** A definition's rules in the form of a validator. Unless `more` has an `only`, the rules between settings are left out. */
export function rulesAsValidator(
  definitions: DefinitionCatalog,
  declared: Declared,
  text: string | null | undefined,
  more: RuleContext,
): ValidatorCall {
  return {
    label: `in the definition of "${declared.name}"`,
    source: declared,
    name: declared.name,
    builtIn: !declared.involvesHost,
    invoke(context) {
      const forRules = definitions.contextFor(declared, context.domain.timezone);
      forRules.only = (rule) => !declared.related.includes(rule);
      Object.assign(forRules, more);
      // A custom rule gets the validators' context too. That context is the prototype and is not copied, as some of its fields are worked out only when read.
      const whole = declared.involvesHost ? Object.assign(Object.create(context) as object, forRules) : forRules;
      const result = evaluateEither(declared.data, { text }, whole);
      const toFindings = ({ issues }: RuleResult): Findings =>
        new Findings(declared.definition.secret ? issues.map((issue) => withoutValue(issue, declared)) : issues);
      return result instanceof Promise ? result.then(toFindings) : toFindings(result);
    },
  };
}

/** For a secret: rewords an issue that would repeat keys or digits of the value. Any other issue is returned as it is. */
function withoutValue(issue: Finding, { name, data }: Declared): Finding {
  const revealing =
    ['UNKNOWN_KEY', 'DUPLICATE_KEY', 'PRECISION', 'SCHEMA'].includes(issue.code) ||
    leadsIntoRecord(data, issue.code === 'DISTINCT' ? [...(issue.path ?? []), ''] : issue.path);
  if (!revealing) return issue;
  const params = ['PRECISION', 'DISTINCT'].includes(issue.code) ? {} : issue.params;
  return { ...issue, path: [], params, ...worded('{name} does not have the expected form', { name }) };
}

/** The keys of a record are a part of its value. */
function leadsIntoRecord(schema: SchemaData | undefined, [key, ...rest]: readonly string[] = []): boolean {
  if (!schema || key === undefined) return false;
  return schema.type === 'record' || leadsIntoRecord(partOf(schema, key), rest);
}
