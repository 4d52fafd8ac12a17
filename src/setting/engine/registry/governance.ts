// Which names this build governs, compared with those that the database records.
import { type Governor, isWeaker, type NameRecord } from '../../model/name-record';
import { isStorable } from '../../model/text';
import type { Finding } from '../../model/violation';
import { definedProtection, UNPROTECTED } from './access-rules';
import type { DefinitionCatalog } from './definition-catalog';
import type { ValidatorCatalog } from './validator-catalog';

export interface Catalogs {
  definitions: DefinitionCatalog;
  validators: ValidatorCatalog;
}

/** How this build governs the name. A definition outranks a validator, which outranks a cross validator. Pattern and batch validators do not count. */
export function governorOf({ definitions, validators }: Catalogs, name: string): Governor | undefined {
  if (definitions.get(name)) return 'definition';
  if (validators.hasExact(name)) return 'validator';
  return validators.cross.some(({ names }) => names.includes(name)) ? 'cross validator' : undefined;
}

/** What this build would have the database record. A validator for a name that can never be stored is left out. */
export function namesToRecord(catalogs: Catalogs, nameLength: number): NameRecord[] {
  const { definitions, validators } = catalogs;
  const names = new Set([...definitions.all.map(({ name }) => name), ...validators.names()]);
  const governed = [...names]
    .filter((name) => isStorable(name) && Array.from(name).length <= nameLength)
    .map((name) => {
      const declared = definitions.get(name);
      const protection = declared ? definedProtection(declared.definition) : UNPROTECTED;
      return { name, governedBy: governorOf(catalogs, name) as Governor, ...protection };
    });
  const former = new Map<string, NameRecord>();
  for (const { from, definition } of definitions.renamed) {
    const { name } = from;
    const protection = definedProtection(definition);
    const protects = protection.read ?? protection.write ?? protection.secret;
    if (protects && isRenamedAway(catalogs, name)) former.set(name, { name, governedBy: 'successor', ...protection });
  }
  return [...governed, ...former.values()];
}

/** Whether the name is a renamed setting's old name, whose rows are there only for the earlier build. */
export function isRenamedAway(catalogs: Catalogs, name: string): boolean {
  const { definitions } = catalogs;
  return definitions.successorsOf(name).length > 0 && !definitions.isRetired(name) && !governorOf(catalogs, name);
}

/** Why this build cannot validate a write to the name, if it cannot. */
export function ungoverned(catalogs: Catalogs, name: string): Finding | undefined {
  // The common case first, as this runs for each change of a write. No governor is stronger than a definition.
  if (catalogs.definitions.get(name)) return undefined;
  if (isRenamedAway(catalogs, name)) {
    const successors = catalogs.definitions.successorsOf(name).map((successor) => successor.name);
    const message = `${name} has been replaced by ${successors.join(' and ')}. Change that instead.`;
    return { code: 'UNGOVERNED', message, params: { successors } };
  }
  const recorded = catalogs.definitions.recorded.byName.get(name)?.governedBy;
  if (!recorded || recorded === 'successor' || !isWeaker(governorOf(catalogs, name), recorded)) return undefined;
  return {
    code: 'UNGOVERNED',
    message:
      `${name} has a ${recorded} that this instance lacks, so it cannot be changed here. Use an instance that has it, or try ` +
      `again when the deploy is over. If no build is to have it again, run "${retireCommand(catalogs, name)}".`,
  };
}

export const MIGRATE_COMMAND = '"setting-base migrate --module FILE"';

/** The command that retires the name. It has `--keep` if this build still governs the name, as the name's rows must then stay. */
export function retireCommand(catalogs: Catalogs, name: string): string {
  const argument = /^\w[\w.:-]*$/.test(name) ? name : `'${name.replaceAll("'", String.raw`'\''`)}'`;
  return `setting-base retire ${argument}${governorOf(catalogs, name) ? ' --keep' : ''}`;
}
