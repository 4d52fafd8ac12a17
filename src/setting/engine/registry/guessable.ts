// A rule between settings tells whoever may write one of them something of the other's value.
import { CATALOGUE, othersOf } from '../../../rules/catalogue';
import type { Declared } from './declared';
import type { DeclaredDoubt, DefinitionCatalog } from './definition-catalog';

/** These rules only ask whether the other setting has a value. */
const ASKS_FOR_PRESENCE = /^REQUIRED_WITH/;

/** Finds the rules that let a writer guess a hidden value. Each write tests one guess, so under `lte` twenty writes find a number of six digits. */
export function doubtsAboutGuessing(definitions: DefinitionCatalog): DeclaredDoubt[] {
  return definitions.all.flatMap((declared) =>
    declared.related
      .filter(({ code }) => !ASKS_FOR_PRESENCE.test(code))
      .flatMap((rule) =>
        othersOf(rule).flatMap((name) => {
          const other = definitions.get(name);
          if (!other) return [];
          // A rule on presence reads the other setting's value, but of its own setting it only asks whether there is a value.
          const reverse = CATALOGUE.get(rule.code)?.presence ? undefined : describeLeak(other, declared);
          return [describeLeak(declared, other), reverse].flatMap((found) =>
            found ? { declared, other: name, path: [], message: `The rule ${rule.code.toLowerCase()} ${found}` } : [],
          );
        }),
      ),
  );
}

/** Describes the risk if someone may write `written` who may not see `hidden`. Returns undefined if nobody may. */
function describeLeak(written: Declared, hidden: Declared): string | undefined {
  const { secret, privileges = {} } = written.definition;
  const needed = hidden.definition.privileges?.read;
  const protection =
    hidden.definition.secret && !secret
      ? 'is a secret'
      : needed && needed !== privileges.read && needed !== privileges.write && `needs the privilege "${needed}"`;
  if (!protection) return undefined;
  return (
    `compares ${written.name} with ${hidden.name}, which ${protection}. Whoever may write ${written.name} can find out about ` +
    `the value of ${hidden.name} by trying values. Protect both alike, or drop the rule.`
  );
}
