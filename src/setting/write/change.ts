import type { Finding } from '../core/violation';
import type { DomainState } from '../read/domain-state';
import type { Session } from '../store/session';

/** Where a change stands in its input, for the violations that it earns. */
interface Origin {
  index?: number;
  row?: number;
  /** A warning from the route. */
  note?: Finding;
}

/** `undefined` leaves a field as it is, and `null` clears it. */
export interface Fields {
  category?: string | null;
  description?: string | null;
  value?: string | null;
  expectedVersion?: number | null;
}

/** What a route asks for. Nothing in it is trusted yet, not even its types. */
export type Change = Origin &
  (
    | ({ kind: 'create'; name?: string | null } & Fields)
    /** Finds the row by `target`, else by `id`. A `name` renames it. */
    | ({ kind: 'update'; target?: string; id?: string | null; name?: string | null; cuFlag?: string } & Fields)
    | { kind: 'delete'; name: string }
    /** Creates or updates. */
    | ({ kind: 'set'; name: string; partnerId?: string | null } & Fields)
    | { kind: 'reset'; name: string; partnerId?: string | null; expectedVersion?: number | null }
    | ({ kind: 'create-override'; settingId?: string; partnerId?: string } & Fields)
    | ({
        kind: 'update-override';
        id?: string | null;
        settingId?: string;
        partnerId?: string;
        cuFlag?: string;
      } & Fields)
    | { kind: 'delete-override'; id: string }
    /** Makes the row with this id as it once was, whether or not it is there now. */
    | ({ kind: 'restore'; id: string; partnerId: string; name: string } & Fields)
    /** An entry that the route could not read. It is listed with the other bad rows. */
    | { kind: 'malformed'; name?: string | null; problem: string; code?: string; path?: string[] }
  );

/** For changes that depend on what is stored. It is called under the domain's lock. */
export type ChangeSource = (state: DomainState, session: Session) => Promise<readonly Change[]>;

export type ChangeOf<Kind extends Change['kind']> = Extract<Change, { kind: Kind }>;

export interface SetOrReset extends Fields {
  name: string;
  partnerDomainId?: string | null;
  reset?: boolean | null;
}

export function setOrReset(request: SetOrReset, index: number): Change {
  const { name, value, description, expectedVersion, reset } = request;
  const category = request.category ?? undefined;
  const common = { index, name, partnerId: request.partnerDomainId ?? undefined, expectedVersion };
  const malformed = (problem: string): Change => ({ kind: 'malformed', index, name, problem });
  if (reset) {
    const more = (value ?? description ?? category) !== undefined;
    return more ? malformed('A reset removes the row, so it takes no other field.') : { kind: 'reset', ...common };
  }
  if (value === undefined && description === undefined && category === undefined) {
    return malformed('A change needs a value, a category, a description or reset.');
  }
  return { kind: 'set', ...common, value, category, description };
}
