import type { SettingConfig } from '../../../config/options';
import type { Change, ChangeOf, Fields, Stored } from '../../../model/change-set';
import { DOMAIN, GLOBAL, isOverride, partnerIdOf } from '../../../model/level';
import type { SettingPatch } from '../../../model/setting';
import { SettingError } from '../../../model/setting-error';
import type { Finding } from '../../../model/violation';
import type { DomainState } from '../../read/domain-state';
import type { EffectiveValues } from '../../read/effective-values';
import type { Revision } from '../../store/save-revision';
import type { RowChange, RowKey, SettingRow } from '../../store/setting-row';
import type { Write } from '../write';
import { notFound } from './refusals';
import { RowEditor } from './row-editor';

/** What planning works from. */
export interface PlanInput {
  write: Write;
  changes: readonly Change[];
  current: DomainState;
  revision: Revision;
  values: EffectiveValues;
  undeclared: SettingConfig['undeclared'];
}

/** A change, tied to the row that it is about. */
export interface Step extends RowChange, RowKey {
  readonly change: Change | Stored;
}

export interface Refusal extends Partial<RowKey> {
  readonly finding: Finding;
}

/** Finds each change's row and works out what that row would become. It looks at one change at a time. */
export class Locator {
  private readonly editor: RowEditor;

  constructor(private readonly input: PlanInput) {
    this.editor = new RowEditor(input.revision, input.values);
  }

  /** Returns undefined for a delete that matches no row. */
  locate(change: Exclude<Change, { kind: 'malformed' }>): Step | Refusal | undefined {
    switch (change.kind) {
      case 'create':
        this.requireDomainAccess();
        return this.create(change, { level: DOMAIN, name: change.name as string });
      case 'update':
        this.requireDomainAccess();
        return this.update(change);
      case 'delete':
        this.requireDomainAccess();
        return this.remove(change, this.input.current.row(DOMAIN, change.name));
      case 'set':
      case 'reset':
        return this.setOrReset(change);
      case 'create-override':
        return this.createOverride(change);
      case 'update-override':
        return this.updateOverride(change);
      case 'restore':
        return this.restore(change);
      case 'delete-override':
        return this.remove(change, this.overrideById(change.id));
    }
  }

  /** The step by which an override follows its setting's rename. */
  followRename(before: SettingRow, { change, name }: Step): Step {
    return { change, name, level: before.level, before, after: this.editor.edited(before, {}, name) };
  }

  private create(change: Change & Fields, key: RowKey, id?: string): Step | Refusal {
    const finding = this.editor.objection(undefined, key.name, change.value);
    const { level, name } = key;
    return finding ? { level, name, finding } : { level, name, change, after: this.editor.created(key, change, id) };
  }

  private edit(sent: Change & Fields, before: SettingRow, name = before.name): Step | Refusal {
    // Clients send back the null that they read in the place of a secret.
    const unchanged = sent.value === null && sent.kind !== 'restore' && this.input.values.isSecret(before);
    const change = unchanged ? { ...sent, value: undefined } : sent;
    const { level } = before;
    const finding = this.editor.objection(before, name, change.value);
    if (finding) return { level, name: before.name, finding };
    return { level, name, change, before, after: this.editor.edited(before, change, name) };
  }

  private restore(change: ChangeOf<'restore'>): Step | Refusal {
    const before = this.input.current.rowById(change.id);
    return before
      ? this.edit(change, before, change.name)
      : this.create(change, { level: change.level, name: change.name }, change.id);
  }

  private remove(change: Change, before: SettingRow | undefined): Step | undefined {
    return before && { level: before.level, name: before.name, change, before };
  }

  private update(change: ChangeOf<'update'>): Step | Refusal {
    const { currentName, id } = change;
    if (currentName === undefined && !id) return malformed('An update needs the id of its setting.');
    const before = currentName === undefined ? this.settingById(id) : this.input.current.row(DOMAIN, currentName);
    if (!before) return { finding: notFound(currentName ?? id), name: currentName };
    if (id && id.toLowerCase() !== before.id) {
      return malformed(`The id ${id} is not that of ${before.name}. Leave it out.`, { name: before.name });
    }
    return this.edit(change, before, change.name ?? undefined);
  }

  private setOrReset(change: ChangeOf<'set' | 'reset'>): Step | Refusal {
    const key = { level: this.input.write.caller.levelFor(change.level), name: change.name };
    const before = this.input.current.row(key.level, key.name);
    if (change.kind === 'reset') return { ...key, change, before };
    if (key.level !== DOMAIN && (change.category ?? change.description ?? undefined) !== undefined) {
      const subject = key.level === GLOBAL ? 'The global level' : 'An override';
      return malformed(`${subject} has a value only. Its category and description are those of its setting.`, key);
    }
    if (change.locked && isOverride(key.level)) {
      return malformed("An override cannot be locked, as no level is below it. Lock the domain's value.", key);
    }
    if (before) return this.edit(change, before);
    const isEmpty = (change.value ?? change.category ?? change.description ?? undefined) === undefined;
    const unlocks = change.value === undefined && change.locked === false;
    return isEmpty && !change.locked && (unlocks || this.input.values.definitions.isSecret(key.name))
      ? { ...key, change }
      : this.create(change, key);
  }

  private createOverride(change: ChangeOf<'create-override'>): Step | Refusal {
    const level = this.input.write.caller.levelFor(change.level);
    if (level === DOMAIN || change.settingId === undefined) {
      return malformed('A new override needs a setting and a partnerDomain.');
    }
    const setting = this.settingById(change.settingId);
    return setting ? this.create(change, { level, name: setting.name }) : { finding: notFound(change.settingId) };
  }

  private updateOverride(change: ChangeOf<'update-override'>): Step | Refusal {
    if (!change.id) return malformed('An update needs the id of its override.');
    const before = this.overrideById(change.id);
    if (!before) return { finding: notFound(change.id) };
    if (this.input.write.caller.levelFor(change.level ?? before.level) !== before.level) {
      return malformed('An override cannot move to another partner. Delete it and add another.', before);
    }
    if (change.settingId === undefined) return this.edit(change, before);
    const setting = this.settingById(change.settingId);
    return setting ? this.edit(change, before, setting.name) : { finding: notFound(change.settingId) };
  }

  private settingById(id: string | null | undefined): SettingRow | undefined {
    const row = this.input.current.rowById(id ?? '');
    return row?.level === DOMAIN ? row : undefined;
  }

  /** For a partner's user, the id of another partner's override counts as unknown. */
  private overrideById(id: string): SettingRow | undefined {
    const row = this.input.current.rowById(id);
    return row && partnerIdOf(row.level) !== undefined && this.input.write.caller.reaches(row.level) ? row : undefined;
  }

  private requireDomainAccess(): void {
    if (!this.input.write.caller.reaches(DOMAIN)) {
      throw new SettingError('FORBIDDEN', "A partner's user can change that partner's overrides only.");
    }
  }
}

const PATCHED = ['category', 'description', 'value'] as const;

/** The patch that update and batch validators see: the fields that were sent, and always the row's id. */
export function patchForValidators({ change, before, after }: Step): SettingPatch {
  const patch: Record<string, unknown> = { id: before?.id };
  const sent = change as Omit<ChangeOf<'update'>, 'kind'>;
  // An override that follows its setting's rename was sent no fields of its own.
  if (change.kind !== 'update' || before?.level === DOMAIN) {
    for (const field of PATCHED) if (sent[field] !== undefined) patch[field] = sent[field];
    Object.assign(patch, sent.patchFields);
  }
  if (before?.name !== after?.name || (change.kind === 'update' && sent.name !== undefined)) patch.name = after?.name;
  return patch;
}

function malformed(message: string, key?: Partial<RowKey>): Refusal {
  return { ...key, finding: { code: 'SHAPE', message } };
}
