// As in GraphQL, an id is text, and a field that has no value is null.
import type { SettingDomain, SettingUser } from '../../model/identity';
import type { SettingLevel } from '../../model/level';
import type { SettingChangeResult, SettingDiff } from '../../model/results';
import type { SettingError } from '../../model/setting-error';
import type { SettingViolation } from '../../model/violation';
import { Pace } from '../../support/pace';

export function domainJson({ id, name }: SettingDomain): object {
  return { id: String(id), name: name ?? null };
}

export function userJson(user: SettingUser | null): object | null {
  return (
    user && { id: user.id, name: user.name ?? null, email: user.email ?? null, description: user.description ?? null }
  );
}

export function levelJson(level: (SettingLevel & { name?: string }) | null | undefined): object | null {
  return level ? { kind: level.kind, id: level.id ?? null, name: level.name ?? null } : null;
}

export function violationJson(violation: SettingViolation): object {
  return { ...violation, level: levelJson(violation.level), domainId: violation.domainId ?? null };
}

export function diffJson(diff: SettingDiff): object {
  return { ...diff, level: levelJson(diff.level), locked: diff.locked ?? null };
}

export async function resultJson({ applied, revision, changes, violations }: SettingChangeResult): Promise<object> {
  const pace = new Pace();
  return {
    applied,
    revision,
    changes: await pace.collect(changes, diffJson),
    violations: await pace.collect(violations, violationJson),
  };
}

/** The `extensions` of a refusal in GraphQL. */
export function extensionsJson({ code, violations }: SettingError): { code: string; violations: object[] } {
  return { code, violations: violations.map(violationJson) };
}
