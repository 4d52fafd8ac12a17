// What the levels and the locks allow a write to do.
import { DOMAIN, GLOBAL, isOverride, kindOf, PARTNER } from '../../../model/level';
import { worded } from '../../../model/messages';
import type { Finding } from '../../../model/violation';
import type { DomainState } from '../../read/domain-state';
import { keepsValue, lockChangeOf, type SettingRow } from '../../store/setting-row';
import type { PlanInput, Step } from './locate';
import { notFound, unlisted } from './refusals';

/** Only partners' overrides follow a rename or prevent a delete, as the clients that rename and delete know no other kind. */
export function partnerOverrides(state: DomainState, names: ReadonlySet<string>): SettingRow[] {
  return state.overridesOf(names).filter(({ level }) => kindOf(level) === PARTNER);
}

/** Returns the reason why the step is refused at its level, or undefined. It also checks steps that change nothing. */
export function levelObjection(step: Step, input: PlanInput, proposed: DomainState): Finding | undefined {
  return (
    (step.level === DOMAIN ? undefined : placeObjection(step, input, proposed)) ?? lockObjection(step, input, proposed)
  );
}

function placeObjection(step: Step, { write, values }: PlanInput, proposed: DomainState): Finding | undefined {
  const { name, level, before, after, change } = step;
  const { definitions } = values;
  // An existing row can be removed from any level, or left as it is. Resetting a row that a partner lacks is no mistake either.
  if (before ? !after || after === before : !after && kindOf(level) === PARTNER) return undefined;
  const objection = definitions.levels.objection(name, level);
  if (objection || !after || !isOverride(level)) return objection;
  // An override that only follows a rename stays, even if its partner has left the list.
  if (change.kind !== 'update' && !write.listed.accepts(level)) return unlisted(level);
  return definitions.get(name) || proposed.row(DOMAIN, name) ? undefined : notFound(name);
}

function lockObjection(step: Step, { write, values, current }: PlanInput, proposed: DomainState): Finding | undefined {
  const { inheritance } = values;
  const { name, level, after, change } = step;
  if (after?.locked && !inheritance.holdsValue(after)) {
    return { code: 'SHAPE', ...worded('A lock needs a value. Give {name} one, or leave it unlocked.', { name }) };
  }
  // Only a lock that stands both before and after the write counts. So one write may set or lift a lock, and also change the values that it hides.
  const lock = inheritance.lockAbove(current, level, name) && inheritance.lockAbove(proposed, level, name);
  if (!lock || !inheritance.holdsValue(after) || write.options.carried) return undefined;
  const sendsValue = change.kind === 'set' && change.value !== undefined;
  if (keepsValue(step) && !sendsValue && lockChangeOf(step) !== true) return undefined;
  const message =
    lock.level === GLOBAL
      ? worded('{name} is locked for all domains, so it cannot be changed here.', { name })
      : worded('{name} is locked for the whole domain, so it cannot be changed here.', { name });
  return { code: 'LOCKED', ...message, params: { lockedBy: lock.level === GLOBAL ? 'GLOBAL' : 'DOMAIN' } };
}
