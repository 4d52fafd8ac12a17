import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';

it("takes today from the domain's zone, whatever the zone of the process", () => {
  const program = `const { s } = require('nestjs-setting-base/rules');
    const now = new Date('2026-03-01T20:00:00Z');
    console.log(JSON.stringify([
      ...[undefined, 'Asia/Seoul'].flatMap((timezone) => [
        s.date().after('today').safeParse('2026-03-02', { now, timezone }).valid,
        s.datetime().dateEquals('today').safeParse('2026-03-01T10:00:00Z', { now, timezone }).valid,
      ]),
      s.datetime().safeParseText('2026-03-08T02:30:00-08:00').value,
      s.datetime().safeParseText('2026-03-08T02:30:00').valid,
    ]))`;
  for (const TZ of ['UTC', 'America/Los_Angeles', 'Pacific/Kiritimati']) {
    const output = execFileSync(process.execPath, ['-e', program], { env: { ...process.env, TZ }, encoding: 'utf8' });
    expect(JSON.parse(output)).toEqual([true, true, false, false, '2026-03-08T10:30:00.000Z', false]);
  }
});
