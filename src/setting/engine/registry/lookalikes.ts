import { withoutInvisible } from '../../../rules/invisible';
import type { Caller } from '../../model/caller';
import type { Finding } from '../../model/violation';
import type { DefinitionCatalog } from './definition-catalog';
import type { ValidatorCatalog } from './validator-catalog';

/** Finds the setting that was probably meant by a name which no rule knows. */
export class Lookalikes {
  private readonly known: ReadonlySet<string>;
  /** The known names, by the outline of each name and of its label. */
  private readonly byOutline = new Map<string, string[]>();

  constructor(
    private readonly definitions: DefinitionCatalog,
    validators: ValidatorCatalog,
  ) {
    this.known = new Set([...definitions.all.map(({ name }) => name), ...validators.names()]);
    const add = (text: string, name: string): void => {
      const outline = outlineOf(text);
      this.byOutline.set(outline, [...(this.byOutline.get(outline) ?? []), name]);
    };
    for (const name of this.known) add(name, name);
    for (const { name, data } of definitions.all) if (data.label) add(data.label, name);
  }

  /** The warning never names a setting that the caller may not read. */
  warningFor(name: string, caller: Caller): Finding | undefined {
    if (this.known.has(name)) return undefined;
    const meant = this.byOutline.get(outlineOf(name))?.find((known) => this.definitions.access.canRead(caller, known));
    if (meant === undefined) return undefined;
    return {
      code: 'SIMILAR_NAME',
      severity: 'WARNING',
      message: `"${name}" is a separate setting, which only looks like ${meant}. To change that one, write ${meant}.`,
      params: { meant },
    };
  }
}

/** Reduces a name by dropping the differences that are easy to overlook: case, spaces, dashes, the normal form and invisible characters. */
export function outlineOf(text: string): string {
  const visible = withoutInvisible(text).replaceAll(/[ _\p{Dash}\u2043\u30fc]/gu, '');
  return visible.normalize('NFKD').toUpperCase().toLowerCase().replaceAll('_', '');
}
