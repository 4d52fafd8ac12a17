// The page's names for the parts of the API's answers. Their shapes come from the contract.
import type { PageAnswer, PageInput } from './api/operations';

export type Context = PageAnswer<'getContext'>;
/** A kind of level that the visitor can use. */
export type Kind = Context['kinds'][number];
export type Setting = PageAnswer<'listValues'>['items'][number];
export type Suggestion = PageAnswer<'listSuggestions'>[number];
export type Override = PageAnswer<'listOverrides'>['items'][number];
export type HistoryEntry = PageAnswer<'listHistory'>['items'][number];
export type ChangeResult = PageAnswer<'applyChanges'>;
export type Diff = ChangeResult['changes'][number];
export type Violation = ChangeResult['violations'][number];
export type Change = PageInput<'applyChanges'>['changes'][number];

/** A level that the page names by itself may lack the id and the name. */
export type Level = Pick<Diff['level'], 'kind'> & Partial<Diff['level']>;
/** A level as a request names it. A request without a level covers all that its caller can reach in the domain. */
export type Scope = PageInput<'audit'>['level'];

/** A violation from the server, or a problem that the page has found by itself. */
export interface Issue extends Pick<Violation, 'severity' | 'message'> {
  path: readonly string[];
  /** Absent if the page itself has raised the issue. */
  code?: string;
  /** Listed below the message. */
  details?: string[];
}

export const isBlocker = ({ severity }: Pick<Issue, 'severity'>): boolean => severity === 'BLOCKER';
export const hasBlocker = (issues: readonly Issue[]): boolean => issues.some(isBlocker);

/** Enough of the context to tell that something has changed. */
export type Stamp = Pick<Context, 'domain' | 'user' | 'partner' | 'stamp'> & { kinds: Pick<Kind, 'ownId'>[] };

/** Text that stays the same until the visitor signs in as someone else, or to another domain. */
export function visitorKey({ domain, user, partner, kinds }: Stamp): string {
  return JSON.stringify([domain.id, user.id, partner?.id, kinds.map(({ ownId }) => ownId)]);
}
