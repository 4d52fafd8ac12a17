import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { CLI, environmentOf, post, startOurs } from './contenders.mjs';
import { check, interleaved, nameOf, range, rssMiB, timed } from './support.mjs';

export async function imports({ createDatabase, folder, report }) {
  const server = await startOurs(await createDatabase(), folder, 10_000);
  let value = 1;
  const importing = (count) => () => {
    const file = `name,value\n${range(count)
      .map((n) => `${nameOf(n)},${++value}\n`)
      .join('')}`;
    const request = {
      query:
        'mutation ($file: String!) { importSettings(fileName: "a.csv", contentBase64: $file) { changes { name } } }',
      variables: { file: Buffer.from(file).toString('base64') },
    };
    return timed(async () =>
      check((await post(server, request)).data.importSettings.changes.length === count, 'an import'),
    );
  };
  const { small, large } = await interleaved({ small: importing(1000), large: importing(10_000) });
  report('Import of 10,000 rows', large, ' ms', '1,000 rows', small);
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
