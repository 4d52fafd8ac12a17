import { randomUUID } from 'node:crypto';
import type { Fields } from '../../../model/change-set';
import { DOMAIN } from '../../../model/level';
import { DEFAULT_CATEGORY } from '../../../model/setting';
import { detached } from '../../../model/text';
import type { Finding } from '../../../model/violation';
import type { EffectiveValues } from '../../read/effective-values';
import type { Revision } from '../../store/save-revision';
import type { RowKey, SettingRow } from '../../store/setting-row';

type Content = Pick<SettingRow, 'value' | 'sealed'>;

/** Makes the rows of one revision. A secret is sealed here, so no state in memory holds its text. */
export class RowEditor {
  constructor(
    private readonly revision: Revision,
    private readonly values: EffectiveValues,
  ) {}

  created(key: RowKey, fields: Fields, id: string = randomUUID()): SettingRow {
    const { revision, at, writer } = this.revision;
    const category = fields.category ?? this.values.definitions.get(key.name)?.definition.category ?? DEFAULT_CATEGORY;
    const { value, sealed } = this.storedContent(key, fields.value ?? null);
    return {
      id,
      level: detached(key.level),
      name: detached(key.name),
      category: key.level === DOMAIN ? detached(category) : null,
      description: detached(fields.description ?? null),
      value,
      sealed,
      locked: fields.locked ?? false,
      version: revision,
      createdAt: at,
      updatedAt: at,
      creator: writer,
      updater: writer,
    };
  }

  /** Returns `before` itself if nothing differs. Sending a secret always counts as a change, as a writer could otherwise test guesses at its value. */
  edited(before: SettingRow, fields: Fields, name = before.name): SettingRow {
    const { category = before.category, description = before.description } = fields;
    const { revision, at, writer, domainId } = this.revision;
    const renamed = name !== before.name;
    const text = fields.value === undefined && renamed ? this.values.plainText(domainId, before) : fields.value;
    const { value, sealed } = text === undefined ? before : this.storedContent({ level: before.level, name }, text);
    const locked = fields.locked ?? before.locked;
    const described = category === before.category && description === before.description;
    if (!renamed && described && locked === before.locked && value === before.value && sealed === before.sealed)
      return before;
    // The fields are written out, in the same order as in `created`. A spread is several times slower, and a batch has thousands of rows.
    const { id, level, createdAt, creator } = before;
    return {
      id,
      level,
      name: renamed ? detached(name) : before.name,
      category: described ? before.category : detached(category),
      description: described ? before.description : detached(description),
      value,
      sealed,
      locked,
      version: revision,
      createdAt,
      updatedAt: at,
      creator,
      updater: writer,
    };
  }

  /** Returns a refusal if the rules on secrets forbid giving the row this name and this value. */
  objection(before: SettingRow | undefined, name: string, value: Fields['value']): Finding | undefined {
    const { definitions } = this.values;
    const refuse = (message: string): Finding => ({ code: 'SECRET', message });
    if (definitions.isSecret(name)) {
      if (value === '') return refuse(`${name} is a secret, and cannot be empty. Reset it to remove it.`);
      if (before?.sealed && !definitions.isSecret(before.name)) return refuse(unknownSecret(before.name));
    } else if (before && this.values.isSecret(before)) {
      if (name !== before.name) return refuse(secretUnderOpenName(before.name));
      if (value !== undefined) return refuse(unknownSecret(name));
    }
    return undefined;
  }

  private storedContent({ level, name }: RowKey, text: string | null): Content {
    // Empty text is not sealed. It hides nothing, and readers must be able to see that it means "inherit".
    if (!text || !this.values.definitions.isSecret(name)) return { value: detached(text), sealed: null };
    return { value: null, sealed: this.values.keyring.seal(text, { domainId: this.revision.domainId, level, name }) };
  }
}

export function unknownSecret(name: string): string {
  return `${name} is stored as a secret, and this application does not define it as one. It can only be deleted here.`;
}

export function secretUnderOpenName(name: string): string {
  return `${name} is a secret, so it cannot take a name that is not one.`;
}
