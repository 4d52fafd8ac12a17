import { check, interleaved, median, nameOf, project, range, startApplication, timed } from './support.mjs';

const setting = (name, more) => {
  const { defineSetting, s } = project('nestjs-setting-base');
  return defineSetting({ name, schema: s.integer(), default: 0, ...more });
};

/** The median of many writes, each of which is read back. */
function writesOf(settings, definition, scopeOf) {
  let value = 0;
  return async () => {
    const times = [];
    for (const n of range(200)) {
      times.push(await timed(() => settings.set(definition, ++value, scopeOf(n))));
      check((await settings.get(definition, scopeOf(n))) === value, 'a write');
    }
    return median(times);
  };
}

const fill = (settings, domain, name, kind, count) =>
  settings.apply(
    range(count).map((n) => ({ name, value: '1', level: { kind, id: `id-${n}` } })),
    { domain },
  );

export async function levelReads({ createDatabase, report }) {
  const [global, site, user] = [
    setting('global', { global: true }),
    setting('site', { overrideBy: 'site' }),
    setting('user', { overrideBy: 'user' }),
  ];
  const { app, settings, definitions } = await startApplication(await createDatabase(), {
    levels: { site: {} },
    more: [global, site, user],
  });
  await settings.set(definitions[0], 1, { domain: 'a' });
  await settings.set(global, 1, { level: { kind: 'global' } });
  for (const kind of ['site', 'user']) await fill(settings, 'a', kind, kind, 100);

  const READS = 1_000_000;
  const rate = (definition, scope) => async () => {
    let sum = 0;
    const ms = await timed(async () => {
      for (let n = 0; n < READS; n++) sum += await settings.get(definition, scope);
    });
    check(sum === READS, 'a sum');
    return (READS / ms) * 1000;
  };
  const { domain, ...others } = await interleaved(
    {
      domain: rate(definitions[0], { domain: 'a' }),
      global: rate(global, { domain: 'a' }),
      site: rate(site, { domain: 'a', for: { site: 'id-7' } }),
      user: rate(user, { domain: 'a', for: { user: 'id-7' } }),
    },
    9,
  );
  for (const [kind, ours] of Object.entries(others))
    report(`Warm \`get\` of a ${kind} value`, ours, '/s', "A domain's", domain, { atLeast: 0.8 });
  await app.close();
}

export async function levelWrites({ createDatabase, report }) {
  const user = setting('user', { overrideBy: 'user' });
  const register = (registry) => registry.registerBatchValidator(() => ({ valid: true }), { names: [nameOf(1)] });
  const lists = { few: range(10), many: range(10_000) };
  const listPartners = ({ id }) => lists[id].map((n) => ({ id: `id-${n}` }));
  const { app, settings, definitions } = await startApplication(await createDatabase(), {
    more: [user],
    register,
    listPartners,
  });
  await fill(settings, 'small', 'user', 'user', 100);
  await fill(settings, 'large', 'user', 'user', 10_000);
  for (const [domain, { length }] of Object.entries(lists)) await fill(settings, domain, nameOf(1), 'partner', length);

  const ofUsers = (domain) =>
    writesOf(settings, user, (n) => ({ domain, level: { kind: 'user', id: `id-${n % 100}` } }));
  const { small, large } = await interleaved({ small: ofUsers('small'), large: ofUsers('large') });
  report("One user's write among 10,000 users' overrides", large, ' ms', 'Among 100', small, { atMost: 2 });

  const ofDomain = (domain) => writesOf(settings, definitions[0], () => ({ domain }));
  const { few, many } = await interleaved({ few: ofDomain('few'), many: ofDomain('many') });
  report("A write outside a batch validator's `names`, 10,000 partners", many, ' ms', 'With 10', few, { atMost: 2 });
  await app.close();
}
