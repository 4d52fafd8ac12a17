import type { Draft } from '../state/drafts';
import type { Setting } from '../state/model';
import type { Workspace } from '../state/workspace';
import type { Side } from './change';

/** The value in force. */
export function presentSide({ t }: Workspace, { secret, hasValue, value }: Setting): Side {
  if (secret) return hasValue ? t('A secret') : t('Not set');
  return value === null ? t('Not set') : { text: value };
}

/** The value that will be in force once the draft is saved. */
export function draftSide({ t, partner }: Workspace, { base, reset, text }: Draft): Side {
  if (!reset && text !== null) return base.secret ? t('A new secret') : { text };
  if (reset && !base.definition && !partner) return t('Deleted');
  if (base.inheritedValue === null) return partner ? t('Inherited') : t('Not set');
  return { text: base.inheritedValue, origin: partner ? 'inherited' : 'default' };
}
