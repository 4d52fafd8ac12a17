import {
  type HeadJson,
  headJson,
  headSince,
  parseHead,
  parseSurroundings,
  parseTouched,
  storedRows,
  type Surroundings,
  surroundingsJson,
  type SurroundingsJson,
  type TouchedJson,
  touchedRows,
} from './domain-queries';
import { type DomainLoad, hasHistorySince } from './load-domain';
import { type Pieces, readInPieces } from './pieces';
import { parseRows, type RowJson } from './row-json';
import type { Session } from './session';
import type { Head } from './setting-row';

/** A `DomainLoad` whose rows are still to come. */
interface LargeLoad extends Surroundings {
  head: Head;
  /** False if the pieces have only what changed since the given head. */
  whole: boolean;
  /** An estimate of the memory that the pieces take together. */
  bytes: number;
  pieces: AsyncIterable<Pick<DomainLoad, 'touched' | 'rows'>>;
}

type Header = [HeadJson | null, SurroundingsJson];

/**
 * Reads a large domain, or its many changes since a head. All pieces are of one revision.
 * @param withHistory - Whether a whole load needs the facts about the history.
 */
export async function loadInPieces<T extends object>(
  session: Session,
  domainId: string,
  { since, withHistory }: { since: Head | undefined; withHistory: boolean },
  consume: (load: LargeLoad) => Promise<T>,
): Promise<T> {
  const { tables } = session;
  const headerJson = (head: string, history: boolean): string =>
    `json_build_array(${head}, ${surroundingsJson(tables, { global: true, history })})`;
  const parseLoad = <Item>(
    { header: [head, around], bytes, pieces }: Pieces<Header, Item>,
    parse: (items: Item[]) => Pick<DomainLoad, 'touched' | 'rows'>,
  ): Omit<LargeLoad, 'whole'> => ({
    ...parseSurroundings(session, around),
    head: parseHead(head),
    bytes,
    pieces: (async function* () {
      for await (const items of pieces) yield parse(items);
    })(),
  });

  if (since) {
    const parameters = [domainId, since.revision, since.stamp];
    const query = { ...touchedRows(tables), header: headerJson(headSince(tables), true), parameters };
    const result = await readInPieces(session, query, async (list: Pieces<Header, TouchedJson>) => {
      const load = parseLoad(list, parseTouched);
      const leadsOn = list.header[0] !== null && hasHistorySince(since, load.head, load.facts);
      return leadsOn ? consume({ ...load, whole: false }) : undefined;
    });
    if (result) return result;
  }
  const header = headerJson(headJson(tables, '$1'), withHistory || since !== undefined);
  return readInPieces(
    session,
    { ...storedRows(tables), header, parameters: [domainId] },
    (list: Pieces<Header, RowJson>) =>
      consume({ ...parseLoad(list, (items) => ({ rows: parseRows(items) })), whole: true }),
  );
}
