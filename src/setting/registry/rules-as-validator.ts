import type { RuleContext, RuleResult } from '../../rules';
import { evaluateEither } from '../../rules/evaluate';
import type { Finding } from '../core/violation';
import { type ValidatorCall, Findings } from './validator-calls';
import type { Declared } from './declared';
import type { DefinitionCatalog } from './definition-catalog';

/** A definition's rules in the form of a validator. Without an `only`, those between settings are left out. */
export function rulesAsValidator(
  definitions: DefinitionCatalog,
  declared: Declared,
  text: string | null | undefined,
  more: RuleContext,
): ValidatorCall {
  return {
    label: `in the definition of "${declared.name}"`,
    name: declared.name,
    invoke(context) {
      // Inherited and not copied, as the context works out some of its fields only when they are read.
      const whole: RuleContext = Object.assign(
        Object.create(context) as object,
        definitions.contextFor(declared, context.domain.timezone),
        { only: (rule) => !declared.related.includes(rule), ...more } satisfies RuleContext,
      );
      const result = evaluateEither(declared.data, { text }, whole);
      const findingsOf = ({ issues }: RuleResult): Findings =>
        new Findings(declared.definition.secret ? issues.map((issue) => withoutValue(issue, declared)) : issues);
      return result instanceof Promise ? result.then(findingsOf) : findingsOf(result);
    },
  };
}

/** These issues repeat keys or digits of the value itself. */
function withoutValue(issue: Finding, { name }: Declared): Finding {
  const revealing = ['UNKNOWN_KEY', 'DUPLICATE_KEY', 'PRECISION', 'SCHEMA'].includes(issue.code);
  return revealing
    ? {
        ...issue,
        path: [],
        params: issue.code === 'PRECISION' ? {} : issue.params,
        message: `${name} does not have the expected form`,
      }
    : issue;
}
