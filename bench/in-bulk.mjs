import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import writeWorkbook from 'write-excel-file/node';
import { CLI, environmentOf, post, startOurs } from './contenders.mjs';
import { check, interleaved, nameOf, range, rssMiB, timed } from './support.mjs';

export async function imports({ createDatabase, folder, report }) {
  const server = await startOurs(await createDatabase(), folder, 10_000);
  let value = 1;
  const asCsv = (rows) => rows.map((cells) => `${cells.join()}\n`).join('');
  const asWorkbook = (rows) => writeWorkbook(rows).toBuffer();
  const importing = (count, write) => async () => {
    const file = await write([['name', 'value'], ...range(count).map((n) => [nameOf(n), ++value])]);
    const request = {
      query: 'mutation ($file: String!) { importSettings(fileName: "a", contentBase64: $file) { changes { name } } }',
      variables: { file: Buffer.from(file).toString('base64') },
    };
    return timed(async () =>
      check((await post(server, request)).data.importSettings.changes.length === count, 'an import'),
    );
  };
  for (const [title, write] of [
    ['Import of 10,000 rows', asCsv],
    ['The same from a workbook', asWorkbook],
  ]) {
    const { small, large } = await interleaved({ small: importing(1000, write), large: importing(10_000, write) });
    report(title, large, ' ms', '1,000 rows', small);
  }
}

export async function audits({ createDatabase, fillDomains, folder, report }) {
  const audit = async (domains) => {
    const database = await createDatabase();
    await fillDomains(database, domains, 1000);
    const child = spawn(process.execPath, ['--max-old-space-size=128', CLI, 'audit'], {
      env: environmentOf(database, folder),
      cwd: folder,
    });
    const summary = text(child.stderr);
    let peakMiB = 0;
    const sampling = setInterval(() => (peakMiB = Math.max(peakMiB, rssMiB(child.pid))), 200);
    const ms = await timed(() => once(child, 'exit'));
    clearInterval(sampling);
    check((await summary).includes(`Audited ${domains.toLocaleString('en')} domains: 0 blockers`), await summary);
    return { seconds: ms / 1000, peakMiB };
  };
  const [small, large] = [await audit(100), await audit(1000)];
  report('Audit of 1,000,000 values', large.seconds, ' s', '100,000', small.seconds);
  report('Its memory, with the heap capped at 128 MB', large.peakMiB, ' MiB', '100,000', small.peakMiB);
}
