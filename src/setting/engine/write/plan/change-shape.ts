import type { Change, ChangeSet } from '../../../model/change-set';
import { overLimit, type SettingLimits } from '../../../model/limits';
import { isStorable } from '../../../model/text';
import { type Finding, type SettingViolation, violationAt } from '../../../model/violation';

/** Checks the write as a whole. */
export function checkWrite(changeSet: ChangeSet, limits: SettingLimits): SettingViolation[] {
  const findings: Finding[] = [];
  const comment: unknown = changeSet.comment ?? '';
  if (changeSet.changes.length > limits.changesPerWrite)
    findings.push(overLimit(limits, 'changesPerWrite', 'A write', 'changes'));
  if (typeof comment !== 'string' || !isStorable(comment)) {
    findings.push({ code: 'SHAPE', message: 'The comment must be text, without NUL or a lone surrogate.' });
  } else if (Buffer.byteLength(comment) > limits.descriptionBytes) {
    findings.push(overLimit(limits, 'descriptionBytes', 'A comment', 'bytes'));
  }
  return findings.map((finding) => violationAt({}, finding));
}

/**
 * Checks what can be told from the change alone, and returns the first fault of each field. It does not use class-validator, which
 * would go through all of the host's decorated classes for every change of a batch.
 */
export function checkShape(change: Change, limits: SettingLimits): Finding[] {
  if (change.kind === 'malformed') {
    const { code = 'SHAPE', problem, path } = change;
    return [{ code, path, ...(typeof problem === 'string' ? { message: problem } : problem) }];
  }
  // A name that could never be stored matches nothing, and a delete that matches nothing succeeds.
  if (change.kind === 'delete' || change.kind === 'delete-override') return [];

  const { kind, name, category, description, value, locked, expectedVersion } = change as object as Record<
    string,
    unknown
  >;
  return [
    name !== undefined || kind === 'create' || kind === 'set' ? checkLabel('name', name, limits) : undefined,
    category !== undefined || kind === 'create' ? checkLabel('category', category, limits) : undefined,
    checkText('description', description, limits, 'descriptionBytes'),
    checkText('value', value, limits, 'valueBytes'),
    typeof (locked ?? false) === 'boolean' ? undefined : fault('locked must be true or false.'),
    checkVersion(expectedVersion),
  ].filter((finding) => finding !== undefined);
}

function checkLabel(field: string, text: unknown, limits: SettingLimits): Finding | undefined {
  if (text === undefined || text === null || text === '') return fault(`The ${field} is required.`);
  if (typeof text !== 'string') return fault(`The ${field} must be text.`);
  // A character takes one or two code units, so only some lengths need a count.
  const { nameLength } = limits;
  if (text.length > 2 * nameLength || (text.length > nameLength && Array.from(text).length > nameLength))
    return overLimit(limits, 'nameLength', `A ${field}`, 'characters');
  if (!isStorable(text)) return unstorable(field);
  if (!/\S/.test(text)) return fault(`The ${field} may not be blank.`);
  return /\p{Cc}/u.test(text) ? fault(`The ${field} may not hold control characters.`) : undefined;
}

function checkText(
  field: string,
  text: unknown,
  limits: SettingLimits,
  limit: 'descriptionBytes' | 'valueBytes',
): Finding | undefined {
  if (text === undefined || text === null) return undefined;
  if (typeof text !== 'string') return fault(`The ${field} must be text.`);
  if (Buffer.byteLength(text) > limits[limit]) return overLimit(limits, limit, `A ${field}`, 'bytes');
  return isStorable(text) ? undefined : unstorable(field);
}

function checkVersion(version: unknown): Finding | undefined {
  if (version === undefined || version === null) return undefined;
  if (!Number.isInteger(version)) return fault('expectedVersion must be a whole number.');
  return (version as number) < 0 ? fault('expectedVersion may not be negative.') : undefined;
}

function unstorable(field: string): Finding {
  return fault(`The ${field} may not hold NUL or a lone surrogate.`);
}

function fault(message: string): Finding {
  return { code: 'SHAPE', message };
}
